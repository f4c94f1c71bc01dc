//! The result of `tisp bench`.

pub(crate) mod annotated;
mod export;
mod table;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use export::{bencher_metrics, github_benchmark};

use crate::{Amount, Model, TraceSummary, compare::intervals::quantile};

/// A suite of benchmarks, run by one program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct BenchReport {
    /// The suite's file, or `built-in`.
    pub suite: String,
    /// How speed was measured.
    pub measure: Measure,
    /// The version of the reference workload. Times of different versions cannot be compared.
    pub reference_version: u32,
    /// One for each selector of each case.
    pub benchmarks: Vec<Benchmark>,
}

/// How speed is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// By the clock.
    Time,
    /// By the instructions that Valgrind counts.
    Instructions,
    /// Not at all: there is only behaviour.
    Nothing,
}

/// One selector on one input.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Benchmark {
    /// `CASE/SELECTOR`, by which two results are matched.
    pub name: String,
    /// The selector, with the parameters that the suite gave.
    pub selector: String,
    /// The input.
    pub trace: TraceSummary,
    /// The capacity and the objective.
    #[serde(flatten)]
    pub model: Model,
    /// What the selector decided.
    pub answer: Answer,
    /// The trial that is timed. It is one that accepts many requests or, in a comparison, the one
    /// that the other side timed. Absent for a build that can time only trial 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timed_trial: Option<u64>,
    /// The raw timings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rounds: Vec<Round>,
    /// The instructions of one pass over the input.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instructions: Option<u64>,
}

/// What a selector decided in a fixed set of seeded trials: just one if it drew no chance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Answer {
    /// For each trial, a hash of the fate of every request.
    pub digests: Vec<String>,
    /// The mean number of accepted requests.
    pub accepted: Amount,
    /// Their mean value under the objective.
    pub value: Amount,
    /// The expected value, from running every outcome of the picks. The trials only sample them.
    /// Absent if the selector picks nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expected_value: Option<Amount>,
}

/// What one fresh process measured.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Round {
    /// The time of each pass over the whole input, from an empty store.
    pub passes_ns: Vec<u64>,
    /// The time of each pass of the reference workload between them. Empty under `against`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reference_ns: Vec<u64>,
}

/// The fastest of some passes, since whatever disturbs a pass only slows it.
pub(crate) fn fastest_ns(passes_ns: &[u64]) -> Option<f64> {
    passes_ns.iter().min().map(|&ns| ns.max(1) as f64)
}

impl Answer {
    /// The digest of `trial`, if it is known. A selector that draws no chance has one for all.
    pub fn digest(&self, trial: u64) -> Option<&str> {
        let index = if self.digests.len() == 1 { 0 } else { usize::try_from(trial).ok()? };
        self.digests.get(index).map(String::as_str)
    }
}

impl Benchmark {
    /// The quartiles, over the rounds, of the fastest pass's time for each request.
    pub fn quartiles_ns(&self) -> Option<[f64; 3]> {
        let fastest = self.rounds.iter().filter_map(|round| fastest_ns(&round.passes_ns));
        let mut times: Vec<_> = fastest.map(|ns| self.per_request(ns)).collect();
        times.sort_by(f64::total_cmp);
        (!times.is_empty()).then(|| [0.25, 0.5, 0.75].map(|share| quantile(&times, share)))
    }

    /// What a request costs: its instructions if they were counted, or else the median nanoseconds.
    pub fn cost(&self) -> Option<f64> {
        let counted = self.instructions.map(|count| self.per_request(count as f64));
        counted.or_else(|| Some(self.quartiles_ns()?[1]))
    }

    /// The trial that was timed.
    pub fn trial(&self) -> u64 {
        self.timed_trial.unwrap_or(0)
    }

    /// Whether `other` timed the same trial, or one with the same decisions.
    pub fn has_trial_of(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|side| side.answer.digest(side.trial()));
        self.trial() == other.trial() || ours.is_some() && ours == theirs
    }

    fn per_request(&self, total: f64) -> f64 {
        total / self.trace.requests.max(1) as f64
    }
}

impl Measure {
    /// The unit of [`Benchmark::cost`].
    pub fn unit(self) -> &'static str {
        match self {
            Self::Instructions => "instructions/request",
            Self::Time | Self::Nothing => "ns/request",
        }
    }
}
