//! Comparing two results of `run`, `plan` or `sweep` by their values and capacities.

mod entries;
mod judge;
mod words;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use words::{TEXT_COLUMNS, findings, notes, table};

use crate::Interval;

/// One value or capacity on both sides.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Figure {
    /// The selector, server, resource or cell that it belongs to.
    pub name: String,
    /// What it measures.
    pub quantity: Quantity,
    /// Whether it fails the gate.
    pub fails: bool,
    /// How the two sides compare.
    pub change: Change,
    /// The old side, if it has this figure.
    pub old: Option<Measurement>,
    /// The new side, likewise.
    pub new: Option<Measurement>,
}

/// What a figure measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    /// What a selector earns under the objective. More is better.
    Value,
    /// The capacity that meets a target. Less is better.
    Capacity,
}

/// A figure on one side.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Reading")]
pub struct Measurement {
    /// `null` if the selector failed, or the target is out of reach.
    pub amount: Option<Interval>,
    /// The selector's throughput, which is not judged.
    pub requests_per_second: Option<f64>,
    /// The 99th percentile of its decisions, which is not judged.
    pub p99_ns: Option<u64>,
}

/// How the two sides of a figure compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    /// Worse, by more than the intervals allow.
    Worse,
    /// Worse, but within the intervals.
    MaybeWorse,
    /// Only the old side has it.
    Missing,
    /// The requests, the capacity, the objective or the target differ.
    OtherInput,
    /// Better, by more than the intervals allow.
    Better,
    /// Better, but within the intervals.
    MaybeBetter,
    /// Only the new side has it.
    Added,
    /// Equal.
    Same,
}

impl Change {
    fn is_compared(self) -> bool {
        !matches!(self, Self::Missing | Self::OtherInput | Self::Added)
    }
}
