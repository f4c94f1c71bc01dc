//! The result of `tisp compare`, and the judgement that leads to it.

pub mod figures;
pub(crate) mod intervals;
mod judge;
mod speed;
mod table;

pub use judge::{BuildResults, Timings};
pub use speed::{MAX_ROUNDS, SpeedTest};

use self::figures::Figure;
use crate::{
    Provenance,
    bench::{Benchmark, Measure},
};

/// A new build beside an old one.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct CompareReport {
    /// What the gate says.
    pub verdict: Verdict,
    /// The baseline.
    pub old: Side,
    /// What is judged.
    pub new: Side,
    /// What it is held to.
    pub rules: Rules,
    /// What speed is judged by.
    pub measure: Measure,
    /// Whether the two builds took turns. If not, times are relative to the reference workload.
    pub interleaved: bool,
    /// The chance that all intervals hold together.
    pub confidence: f64,
    /// How the machines or the kinds of build differ, where that bears on speed.
    pub machine_differences: Vec<String>,
    /// How much longer the reference workload took in the new run: 0.1 is 10%.
    pub drift: Option<f64>,
    /// Every benchmark of either side.
    pub benchmarks: Vec<Comparison>,
    /// In place of those, every figure of two results of `run`, `plan` or `sweep`.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "Option::is_none"))]
    pub figures: Option<Vec<Figure>>,
}

/// What the gate says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "json", serde(rename_all = "snake_case"))]
pub enum Verdict {
    /// Nothing regressed.
    Passed,
    /// No regression was found, but noise may hide one.
    Inconclusive,
    /// Something regressed, or could not be compared. The exit code is 3.
    Failed,
}

/// One of the two builds.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Side {
    /// The saved result or the program.
    pub name: String,
    /// Its release and its machine.
    #[cfg_attr(feature = "json", serde(flatten))]
    pub provenance: Provenance,
}

/// What fails the gate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Rules {
    /// The slowdown that is tolerated: 0.05 is 5%.
    pub threshold: f64,
    /// Whether an inconclusive benchmark fails.
    pub strict: bool,
    /// Whether decisions may change, as long as the ratio is no worse.
    pub allow_changed: bool,
    /// Whether a benchmark may be missing, or have another input.
    pub allow_missing: bool,
    /// Whether speed is judged across different machines.
    pub allow_other_machine: bool,
}

/// One benchmark on both sides.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Comparison {
    /// `CASE/SELECTOR`.
    pub name: String,
    /// Whether this benchmark fails the gate.
    pub fails: bool,
    /// How the decisions compare.
    pub behaviour: Behaviour,
    /// How the speed compares. `null` if it was not judged.
    pub speed: Option<Speed>,
    /// The old result, if there is one.
    pub old: Option<Benchmark>,
    /// The new result, if there is one.
    pub new: Option<Benchmark>,
}

/// How the decisions of a benchmark compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "json", serde(rename_all = "snake_case"))]
pub enum Behaviour {
    /// Every decision is as it was.
    Same,
    /// Some changed, and their value did not.
    Changed,
    /// Some changed, and the value rose.
    Better,
    /// Some changed, and the value fell. The optimum is the same, so the ratio is worse.
    Worse,
    /// The requests, the seed, the capacity or the objective differ.
    OtherInput,
    /// Only the old side has it.
    Missing,
    /// Only the new side has it.
    Added,
}

/// The change in what a request costs: 0.15 is 15% more.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Speed {
    /// Where the interval lies.
    pub verdict: SpeedVerdict,
    /// The best guess. `null` without samples.
    pub change: Option<f64>,
    /// The confidence interval's lower end. `null` if there are too few samples for one.
    pub low: Option<f64>,
    /// Its upper end, likewise.
    pub high: Option<f64>,
}

/// Where the interval of a change lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "json", serde(rename_all = "snake_case"))]
pub enum SpeedVerdict {
    /// Wholly beyond the threshold; or every round is ten times beyond it.
    Slower,
    /// On both sides of it.
    Inconclusive,
    /// Wholly short of it.
    NotSlower,
    /// Wholly beyond the threshold in the other direction.
    Faster,
}
