//! The forms that services which track benchmarks read.

use serde_json::{Map, Value, json};

use super::{Benchmark, Measure};

/// Bencher Metric Format. A latency is in nanoseconds for each request, between its quartiles.
pub fn bencher_metrics(benchmarks: &[&Benchmark]) -> String {
    let entry = |benchmark: &&Benchmark| {
        let metrics = match benchmark.quartiles_ns() {
            Some([low, median, high]) => {
                json!({"latency": {"value": median, "lower_value": low, "upper_value": high}})
            }
            None => json!({"instructions": {"value": benchmark.cost()?}}),
        };
        Some((benchmark.name.clone(), metrics))
    };
    format!("{:#}\n", Value::from(benchmarks.iter().filter_map(entry).collect::<Map<_, _>>()))
}

/// The list that github-action-benchmark reads as `customSmallerIsBetter`.
pub fn github_benchmark(benchmarks: &[&Benchmark], measure: Measure) -> String {
    let entry = |benchmark: &&Benchmark| {
        Some(json!({"name": benchmark.name, "unit": measure.unit(), "value": benchmark.cost()?}))
    };
    format!("{:#}\n", benchmarks.iter().filter_map(entry).collect::<Value>())
}
