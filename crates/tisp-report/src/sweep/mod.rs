//! The result of `tisp sweep` and `tisp merge`.

mod by_error;
mod by_parameter;
mod merge;
mod summary;
mod table;

use std::{fmt, str::FromStr};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use by_error::ErrorCurves;
pub use by_parameter::Varied;
pub(crate) use by_parameter::{ParameterCurve, ParameterStep};
pub use merge::merge;

use tisp_core::{Message, message};

use crate::{
    Amount, Bracket, Latency, SavedMessage, TraceSummary,
    bounds::BoundsRow,
    run::{Predictions, Ratio, SelectorResult},
    text::printable,
};

/// Selectors over a grid of inputs, seeds and capacities. A cell is one selector at one point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SweepReport {
    /// What was asked for.
    pub grid: Grid,
    /// The part that this result covers. Absent if it is the whole grid.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// One for each selector, over all its cells.
    pub summaries: Vec<SelectorSummary>,
    /// In the order of the grid.
    pub points: Vec<Point>,
}

/// One selector over the cells in which it worked. Each cell counts the same.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SelectorSummary {
    /// Its name.
    pub selector: String,
    /// The number of those cells.
    pub cells: u64,
    /// The mean share of the requests that it accepted. `null` without a cell.
    pub accepted_share: Option<f64>,
    /// The geometric mean of its ratios. `null` without a cell or an optimum.
    pub mean_ratio: Option<Ratio>,
    /// The highest of them.
    pub worst_ratio: Option<Ratio>,
    /// The median over the cells.
    pub requests_per_second: Option<f64>,
    /// The sum of the cells' histograms.
    pub latency_ns: Latency,
}

/// What all parts of a sweep have in common.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Grid {
    /// The sweep file, as the user named it.
    pub name: String,
    /// A hash of the settings and of the traces' bytes.
    pub digest: String,
    /// The number of points, in all shards together.
    pub points: u64,
    /// The selectors that run at each point.
    pub selectors: Vec<String>,
    /// Whether capacities count separate channels.
    pub pinned: bool,
    /// `count`, `length` or `weight`.
    pub objective: String,
}

/// Every `count`th point of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Shard {
    /// From 1 to `count`.
    pub number: u64,
    /// The number of shards.
    pub count: u64,
}

/// All selectors on one input, with one seed and at one capacity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Point {
    /// Its place in the grid, from 0.
    pub index: u64,
    /// The input's name in the sweep file.
    pub input: String,
    /// The value of the parameter that the sweep varies, if it varies one of this input.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub varied: Option<Varied>,
    /// The seed.
    pub seed: u64,
    /// The capacity of each resource, in the units of the demands.
    pub capacity: Amount,
    /// The error that its predictions were made with, if the sweep ranges over that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prediction_error: Option<f64>,
    /// How wrong its predictions were.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub predictions: Option<Predictions>,
    /// The input. `null` if all cells failed before a selector ran.
    pub trace: Option<TraceSummary>,
    /// The offline optimum. `null` if it was skipped, or all cells failed.
    pub optimum: Option<Bracket>,
    /// The cells that worked. They shared the cores with others, so their timings are rough.
    pub results: Vec<SelectorResult>,
    /// If the input is an adversary, what it forced in each of those cells. It builds a trace for
    /// each selector, so the point has no `trace` or `optimum`, and nothing is timed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attacks: Vec<BoundsRow>,
    /// The cells that did not work.
    pub failures: Vec<FailedCell>,
}

/// A selector that has no result at a point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct FailedCell {
    /// Its name.
    pub selector: String,
    /// What went wrong.
    pub error: SavedMessage,
}

impl SweepReport {
    /// The cells that worked.
    pub fn cells(&self) -> impl Iterator<Item = (&Point, &SelectorResult)> {
        self.points.iter().flat_map(|point| point.results.iter().map(move |cell| (point, cell)))
    }

    /// A sentence for each cell in which an adversary breaks a bound.
    pub fn contradictions(&self) -> impl Iterator<Item = String> {
        self.attacks().filter_map(BoundsRow::contradiction)
    }

    /// What is to be said of the adversaries' ratios.
    pub(crate) fn attack_notes(&self) -> impl Iterator<Item = String> {
        let search = self.attacks().find(|attack| !attack.found.is_empty());
        let contradictions = self.contradictions().map(|it| format!("CONTRADICTION: {it}"));
        search.map(|_| BoundsRow::SEARCH_NOTE.into()).into_iter().chain(contradictions)
    }

    fn attacks(&self) -> impl Iterator<Item = &BoundsRow> {
        self.points.iter().flat_map(|point| &point.attacks)
    }

    /// The cells that did not work.
    pub fn failures(&self) -> impl Iterator<Item = (&Point, &FailedCell)> {
        self.points.iter().flat_map(|point| point.failures.iter().map(move |cell| (point, cell)))
    }
}

impl Point {
    /// The result of `selector`, unless it failed here.
    pub(crate) fn result_of(&self, selector: &str) -> Option<&SelectorResult> {
        self.results.iter().find(|result| result.selector == selector)
    }

    /// What an adversary forced on the selector of `result`, if the input is one.
    pub fn attack_on(&self, result: &SelectorResult) -> Option<&BoundsRow> {
        self.attacks.iter().find(|attack| attack.selector == result.selector)
    }

    /// The number of requests behind `result`.
    pub fn requests_of(&self, result: &SelectorResult) -> Option<u64> {
        let of_trace = self.trace.as_ref().map(|trace| trace.requests);
        of_trace.or_else(|| Some(self.attack_on(result)?.requests))
    }

    /// The optimum that `result` is compared with.
    pub fn optimum_of(&self, result: &SelectorResult) -> Option<Bracket> {
        let of_attack = self.attack_on(result).map(|attack| Amount::from(attack.optimum));
        self.optimum.or(of_attack.map(|optimum| Bracket { lower: optimum, upper: optimum }))
    }

    /// The share of the requests that `result` accepted. It is 1 if there are none.
    pub fn accepted_share(&self, result: &SelectorResult) -> f64 {
        match self.requests_of(result).unwrap_or(0) {
            0 => 1.0,
            requests => result.accepted.mean.get() / requests as f64,
        }
    }
}

impl FailedCell {
    /// Which cell of `point` failed, and why.
    pub fn describe(&self, point: &Point) -> Message {
        let cell = printable(&format!("{} on {point}", self.selector));
        message!("{cell}: ", self.error.printable())
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, seed {}, capacity {}", self.input, self.seed, self.capacity)?;
        self.prediction_error.map_or(Ok(()), |error| write!(f, ", error {error}"))
    }
}

impl Shard {
    /// The whole grid.
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Whether its number is from 1 to its count.
    pub fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.number)
    }

    /// Whether the point at `index` is in this shard.
    pub fn holds(self, index: u64) -> bool {
        index.checked_rem(self.count).is_some_and(|rest| rest + 1 == self.number)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let shard = text.split_once('/').and_then(|(number, count)| {
            Some(Self { number: number.parse().ok()?, count: count.parse().ok()? })
        });
        shard
            .filter(|shard| shard.is_valid())
            .ok_or_else(|| "expected I/N with I from 1 to N, such as 1/4".into())
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
