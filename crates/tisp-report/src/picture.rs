//! What the page of a run draws of the trace itself.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Load over time and, for a small trace, the schedules. It is for drawing, so it is rounded.
///
/// Places in time run from 0 to 1 along an axis that is cut into equal slices.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Picture {
    /// What the axis shows, with its unit.
    pub time_title: String,
    /// The labelled places on it.
    pub time_marks: Vec<(f64, String)>,
    /// The length of a slice, in words.
    pub slice: String,
    /// Whether a load adds up demands. If not, it counts requests.
    pub has_demands: bool,
    /// The mean load of all requests in each slice, on all resources together.
    pub offered: Vec<f64>,
    /// Their highest load in each slice.
    #[serde(default)]
    pub offered_peaks: Vec<f64>,
    /// The resources that have a request.
    #[serde(default)]
    pub resources: u64,
    /// The best schedule found, if the optimum was searched for.
    pub best: Option<DrawnSchedule>,
    /// The first trial of each selector, in the order of the results.
    pub selectors: Vec<DrawnSchedule>,
    /// The requests in arrival order, if they are few.
    pub requests: Vec<DrawnRequest>,
}

/// The requests that were accepted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Schedule")]
pub struct DrawnSchedule {
    /// Their mean load in each slice.
    pub load: Vec<f64>,
    /// Their highest load in each slice.
    #[serde(default)]
    pub peaks: Vec<f64>,
    /// Their places in `requests`.
    pub accepted: Vec<usize>,
}

/// One request of a small trace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct DrawnRequest {
    /// Its id, cut short if it is very long.
    pub id: String,
    /// The start and end of each segment.
    pub segments: Vec<(f64, f64)>,
}
