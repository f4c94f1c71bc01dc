//! The result of `tisp compare`, and the judgement that leads to it.

pub mod figures;
pub(crate) mod intervals;
mod judge;
mod speed;
mod table;

use std::collections::{HashMap, HashSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use judge::{BuildResults, Timings};
pub use speed::{MAX_ROUNDS, SpeedTest};

use self::figures::Figure;
use crate::{
    Provenance,
    bench::{Benchmark, Measure},
};

/// A new build beside an old one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CompareReport {
    /// What the gate says.
    pub verdict: Verdict,
    /// The baseline.
    pub old: Side,
    /// The build or result that is judged.
    pub new: Side,
    /// What fails the gate.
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
    /// In place of benchmarks, every figure of two results of `run`, `plan` or `sweep`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub figures: Option<Vec<Figure>>,
}

/// What the gate says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// Nothing regressed.
    Passed,
    /// No regression was found, but noise may hide one.
    Inconclusive,
    /// Something regressed, or could not be compared. The exit code is 3.
    Failed,
}

/// One of the two builds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Side {
    /// The saved result or the program.
    pub name: String,
    /// Its release and its machine.
    #[serde(flatten)]
    pub provenance: Provenance,
}

/// What fails the gate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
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
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SpeedVerdict {
    /// The whole interval is beyond the threshold, or every round is ten times beyond it.
    Slower,
    /// The interval holds the threshold, or there is no interval.
    Inconclusive,
    /// The whole interval is within the threshold.
    NotSlower,
    /// Wholly beyond the threshold in the other direction.
    Faster,
}

/// Something on the old side and on the new. At least one side has it.
type Pair<'a, T> = (Option<&'a T>, Option<&'a T>);

/// Each old item with the new one of the same name, and then the items that were added.
fn pair_by_name<'a, T>(old: &'a [T], new: &'a [T], name: fn(&T) -> &str) -> Vec<Pair<'a, T>> {
    let new_by_name: HashMap<_, _> = new.iter().map(|new| (name(new), new)).collect();
    let old_names: HashSet<_> = old.iter().map(name).collect();
    let kept = old.iter().map(|old| (Some(old), new_by_name.get(name(old)).copied()));
    let added = new.iter().filter(|new| !old_names.contains(name(new)));
    kept.chain(added.map(|new| (None, Some(new)))).collect()
}
