//! A suite's result as a table.

use tisp_core::Message;

use super::{BenchReport, Benchmark, Measure, annotated::AnnotatedTable};
use crate::{
    Doubt,
    text::{counted, grouped, rate, significant},
};

impl BenchReport {
    /// The report for a terminal.
    pub fn text(&self) -> Message {
        self.table().text()
    }

    /// The report for a pull request.
    pub fn markdown(&self, doubts: &[Doubt]) -> String {
        self.table().markdown(doubts)
    }

    fn table(&self) -> AnnotatedTable {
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
        AnnotatedTable { headline, header, text_columns: 1, rows, notes: Vec::new() }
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
