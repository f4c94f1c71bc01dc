//! The demand of a trace over time, as `plan` and `stats` save it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{
    Amount,
    text::{Table, grouped},
};

/// The demand on all resources together, if every request is served. Without demands it counts
/// requests. Places in time run from 0 to 1 along an axis that is cut into equal slices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Load {
    /// What the axis shows, with its unit.
    pub time_title: String,
    /// The labelled places on it.
    pub time_marks: Vec<(f64, String)>,
    /// The length of a slice, in words.
    pub slice: String,
    /// The highest demand in each slice.
    pub peaks: Vec<f64>,
    /// The highest of all.
    pub peak_demand: Amount,
    /// When that is first reached: a number, or an RFC 3339 time.
    pub peak_at: String,
    /// The requests that make it up.
    pub peak_requests: u64,
    /// The zone of the times and hours.
    pub zone: String,
    /// From Monday, the highest demand in each hour of each weekday. `null` for an hour that the
    /// trace does not reach. Empty unless times are dates.
    pub weekday_peaks: Vec<Vec<Option<f64>>>,
    /// The mean demand in each hour of the day, likewise.
    pub hour_means: Vec<Option<f64>>,
}

/// The demand on one of several resources.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ResourceLoad {
    /// Its name in the trace.
    pub name: String,
    /// Its requests.
    pub requests: u64,
    /// Its highest demand.
    pub peak_demand: Amount,
    /// When that is first reached.
    pub peak_at: String,
    /// Its highest demand in each slice of the trace's `load`. Only the busiest resources have
    /// this.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub peaks: Vec<f64>,
}

impl ResourceLoad {
    /// The peak of each of `resources`, with its time.
    pub fn table(resources: &[Self]) -> Table {
        let row = |resource: &Self| {
            let peak = resource.peak_demand.to_string();
            vec![resource.name.clone(), grouped(resource.requests), peak, resource.peak_at.clone()]
        };
        Table::new(&["resource", "requests", "peak", "at"], resources.iter().map(row))
    }
}
