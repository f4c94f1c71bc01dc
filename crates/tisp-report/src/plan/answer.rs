//! The parts of a plan that say what to buy.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{CurvePoint, Group, ServerPlan};
use crate::{Amount, load::ResourceLoad};

/// A capacity with its margin.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Size {
    /// The least capacity that meets the target on this traffic.
    pub capacity: Amount,
    /// From this to `high` is what the next period needs, nine times in ten.
    pub low: Amount,
    /// The upper end of that range.
    pub high: Amount,
    /// With `server_size`, the machines for what the log needed, spares included. Absent if too many
    /// requests are larger than one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub servers: Option<u64>,
    /// Likewise for `high`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub servers_for_high: Option<u64>,
    /// With a forecast, the capacity that it advises.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub advised: Option<Amount>,
    /// The machines for that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub servers_for_advised: Option<u64>,
}

/// The answer for a server that knows nothing ahead.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LivePlan {
    /// `released` if a pause frees the slot, or `held`.
    pub pauses: String,
    /// The same figures as a selector has.
    #[serde(flatten)]
    pub plan: ServerPlan,
}

/// What one of several resources needs to meet the target by itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ResourcePlan {
    /// Its demand.
    #[serde(flatten)]
    pub load: ResourceLoad,
    /// Its capacity.
    #[serde(flatten)]
    pub size: Size,
}

/// The machines that a capacity is made of.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Servers")]
pub struct Machines {
    /// The capacity of one.
    pub size: Amount,
    /// How many on each resource may be down.
    pub spare: u64,
    /// The greatest demand of one request.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub largest_demand: Option<Amount>,
}

/// What the answer's server does with the capacity that the user has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Present {
    /// That capacity, and what it serves.
    #[serde(flatten)]
    pub point: CurvePoint,
    /// The hour in which most of the requests turned away start. `null` if all are served.
    pub worst_hour: Option<Group>,
    /// The greatest `grow`, to about 1%, at which it meets the target.
    pub growth_room: f64,
    /// Whether no greater growth was tried.
    pub has_more_room: bool,
}

/// A limit that shows in the load of a log.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Ceiling {
    /// The limit. Of several, it is the one that kept most viewers out.
    pub at: Amount,
    /// Whether it counts streams, and not the units of the demands.
    pub counts_streams: bool,
    /// The resource that has it. `null` if all share it.
    pub resource: Option<String>,
    /// An upper estimate of what the log needed, with the viewers who were kept out.
    pub need_at_most: Amount,
}

/// One capacity, replayed on the log.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Choice {
    /// Why it is worth a look.
    pub role: Role,
    /// Of all resources together.
    pub capacity: Amount,
    /// The share of the objective that it serves.
    pub served: f64,
    /// The day with the smallest share. `null` if all is served, or times are not dates.
    pub worst_day: Option<Shortfall>,
    /// The hour in which most of the requests turned away start, with the share of its requests.
    pub worst_hour: Option<Shortfall>,
    /// With a forecast, the probability that it is enough for the period, on the resource where that
    /// is least.
    pub chance_of_enough: Option<f64>,
}

/// Why a capacity is worth a look.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// It was given as `capacity`.
    Present,
    /// The log needed it.
    Needed,
    /// The forecast advises it.
    Advised,
    /// It is the top of the range.
    High,
}

/// A day or an hour in which not all is served.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Shortfall {
    /// The date, or the start of the hour.
    pub at: String,
    /// The share that is served.
    pub served: f64,
}
