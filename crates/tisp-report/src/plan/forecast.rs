//! The days of a log, and the forecast that is made from them. Dates are written `2025-03-31`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Amount;

/// What the period after the log will need, on all resources together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "CapacityForecast")]
pub struct Forecast {
    /// The first day of the period.
    pub from: String,
    /// Its last day.
    pub to: String,
    /// The capacity that is enough for it.
    pub capacity: Amount,
    /// The probability of that, on each resource.
    pub confidence: f64,
    /// How the number of requests changed over the log: 0.03 for 3%.
    pub growth_per_week: f64,
    /// Whether that stands out from the variation between days.
    pub has_trend: bool,
    /// What the last week of the log needed. `null` if the log has under two.
    pub last_week: Option<Amount>,
    /// The day from which the present capacity is more likely than not too small for a week. `null`
    /// if none was given, or it lasts through the period and for 26 weeks.
    pub full_by: Option<String>,
    /// The forecasts that were made from earlier parts of the log, each resource counting by itself.
    pub tried: u64,
    /// Those that were enough.
    pub held: u64,
    /// The length of the period of each.
    pub tested_days: u64,
    /// Each day of the period.
    pub days: Vec<ComingDay>,
}

/// What a day after the log will need.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ComingDay {
    /// Its date.
    pub day: String,
    /// The 5th percentile.
    pub low: Amount,
    /// The median.
    pub middle: Amount,
    /// The 95th percentile.
    pub high: Amount,
}

/// One day of the log, on all resources together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Day {
    /// Its date, by the clock of `timezone`.
    pub day: String,
    /// The requests that start on it.
    pub requests: u64,
    /// Its highest demand.
    pub peak: Amount,
    /// The least capacity at which its requests meet the target.
    pub capacity: Amount,
    /// Under a `ceiling`, the same with the viewers who were kept out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub need_at_most: Option<Amount>,
    /// The share of its objective that the advised capacity serves.
    pub served: f64,
    /// The share that the present capacity does, if one was given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub served_at_present: Option<f64>,
}
