//! The page of `tisp bench`.

use maud::html;

use crate::{
    bench::{BenchReport, Benchmark},
    html::{
        Page,
        draw::{Mark, Row, Scale, number, rows},
        parts::{section, table},
    },
    text::{counted, grouped, significant},
};

pub fn page(report: &BenchReport) -> Page {
    let unit = report.measure.unit();
    let costs = || report.benchmarks.iter().filter_map(Benchmark::cost);
    let all = counted(report.benchmarks.len() as u64, "benchmark");
    let ends = costs().reduce(f64::min).zip(costs().reduce(f64::max));
    let answer = match ends.map(|(least, most)| (significant(least, 3), significant(most, 3))) {
        None => format!("The decisions of {all} are recorded; speed was not measured."),
        Some((least, most)) if least == most => format!("In {all}, deciding takes {most} {unit}."),
        Some((least, most)) => format!("In {all}, deciding takes from {least} to {most} {unit}."),
    };
    let bars: Vec<_> = report.benchmarks.iter().filter_map(bar).collect();
    let answers =
        report.benchmarks.iter().map(|Benchmark { name, trace, model, answer, .. }| {
            vec![
                name.clone(),
                model.to_string(),
                grouped(trace.requests),
                answer.accepted.to_string(),
            ]
        });
    let body = html! {
        @if !bars.is_empty() {
            (section(
                "The cost of a request",
                "Lower is better. A time is the median of the rounds, between its quartiles.",
                rows(&Scale::linear(unit, Row::values(&bars, 0.0), number), &bars),
            ))
        }
        (section("The answers", "",
            table(&["benchmark", "model", "requests", "accepted"], 2, answers)))
    };
    Page { command: "bench", subject: report.suite.clone(), answer, body }
}

fn bar(benchmark: &Benchmark) -> Option<Row> {
    let cost = benchmark.cost()?;
    let quartiles = benchmark.quartiles_ns().filter(|_| benchmark.instructions.is_none());
    let spread = quartiles.map(|[low, _, high]| [Mark::AtLeast(low), Mark::AtMost(high)]);
    let marks = [Mark::Bar(cost, "main")].into_iter().chain(spread.into_iter().flatten());
    Some(Row::new(&benchmark.name, significant(cost, 3), marks))
}
