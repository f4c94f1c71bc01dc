//! A suite's result as a table.

use super::{BenchReport, Benchmark, Measure, sheet::Sheet};
use crate::text::{counted, grouped, rate, significant};

impl BenchReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        self.sheet().text()
    }

    /// The report for a pull request.
    pub fn markdown(&self) -> String {
        self.sheet().markdown()
    }

    fn sheet(&self) -> Sheet {
        let mut header = vec!["benchmark", "requests", "accepted"];
        let mut headline = format!(
            "{} of the suite {}",
            counted(self.benchmarks.len() as u64, "benchmark"),
            self.suite
        );
        match self.measure {
            Measure::Time => {
                header.extend([self.measure.unit(), "quartiles", "requests/s"]);
                let rounds = self.benchmarks.iter().map(|benchmark| benchmark.rounds.len()).max();
                headline += &format!(", timed in {}", counted(rounds.unwrap_or(0) as u64, "round"));
            }
            Measure::Instructions => header.push(self.measure.unit()),
            Measure::Nothing => {}
        }
        headline += ". Every answer was checked.";
        let rows = self.benchmarks.iter().map(row).collect();
        Sheet { headline, header, text_columns: 1, rows, notes: Vec::new() }
    }
}

fn row(benchmark: &Benchmark) -> Vec<String> {
    let Benchmark { name, trace, answer, .. } = benchmark;
    let mut row = vec![name.clone(), grouped(trace.requests), answer.accepted.to_string()];
    row.extend(benchmark.cost().map(|cost| significant(cost, 3)));
    if let Some([low, median, high]) = benchmark.quartiles_ns() {
        row.push(format!("{}–{}", significant(low, 3), significant(high, 3)));
        row.push(rate(if trace.requests == 0 { 0.0 } else { 1e9 / median }));
    }
    row
}
