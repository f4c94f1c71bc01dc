//! The result of `tisp run`.

mod predictions;
mod ratio;
mod table;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use predictions::{BitErrors, ForecastErrors, Predictions};
pub use ratio::Ratio;

use crate::{Bracket, Interval, Latency, Model, TraceSummary, picture::Picture};

/// Selectors on one trace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct RunReport {
    /// The input.
    pub trace: TraceSummary,
    /// The capacity and the objective.
    #[serde(flatten)]
    pub model: Model,
    /// The offline optimum under the objective. `null` on a stream and if it was skipped.
    pub optimum: Option<Bracket>,
    /// Whether the run was interrupted, so that it covers only the first requests.
    pub partial: bool,
    /// What reading the clock takes. Each latency includes about this much.
    pub clock_overhead_ns: f64,
    /// How wrong the predictions were. Absent without any, on a stream, and if the optimum was
    /// skipped.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub predictions: Option<Predictions>,
    /// One for each selector.
    pub results: Vec<SelectorResult>,
    /// What the HTML page draws of the trace. Absent for a stream.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub picture: Option<Picture>,
}

/// How one selector did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SelectorResult {
    /// Its name, with the parameters that the user gave.
    pub selector: String,
    /// `revoking` or `predicted`, if it may do what the paper's model forbids.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// The value of each parameter, defaults included.
    pub parameters: BTreeMap<String, String>,
    /// The parameters that were worked out from the whole trace, so that later requests bear on
    /// earlier decisions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub from_whole_trace: Vec<String>,
    /// The trials behind `accepted` and `value`.
    pub trials: u64,
    /// Whether those are exact: it drew no chance, or every outcome was run.
    pub exact: bool,
    /// The expected number of requests that are accepted, and not revoked.
    pub accepted: Interval,
    /// Their expected value under the objective.
    pub value: Interval,
    /// The number that were accepted and then dropped, if the selector revokes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revoked: Option<Interval>,
    /// The total time that revoked requests had played: in seconds, or in the trace's own unit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revoked_after_playing: Option<Interval>,
    /// The optimum over `value`. `null` without an optimum.
    pub ratio: Option<Ratio>,
    /// The competitive ratio that is proven for this trace, if it meets the conditions of a proof.
    pub proven_ratio: Option<f64>,
    /// On one core and from an empty store, without reading the input or solving the optimum.
    pub requests_per_second: f64,
    /// The time that a decision takes.
    pub latency_ns: Latency,
    /// How it kept up with the rate that was offered, if one was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub open_loop: Option<OpenLoop>,
    /// The highest rate that it can hold, if that was searched for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub highest_rate: Option<HighestRate>,
}

/// Requests offered at a fixed rate, whether or not the selector is ready.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct OpenLoop {
    /// The rate asked for.
    pub offered_per_second: f64,
    /// The rate kept up.
    pub achieved_per_second: f64,
    /// Whether the selector kept up to the end. If not, the responses grow with the run's length.
    pub held: bool,
    /// The time from a request's intended arrival to the end of its decision.
    pub response_ns: Latency,
}

/// The result of the search for the highest rate that holds a 99th percentile.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct HighestRate {
    /// The limit on the 99th-percentile response.
    pub p99_ns: u64,
    /// `null` if not even a thousand requests a second hold it.
    pub requests_per_second: Option<f64>,
}
