//! The parts of a plan that say what to buy.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{CurvePoint, Group, Plan};
use crate::{Amount, load::ResourceLoad};

/// A capacity with its margin.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Size {
    /// The least capacity that meets the target on this traffic.
    pub capacity: Amount,
    /// From this to `high` is what another period like this one needs, nine times in ten.
    pub low: Amount,
    /// The upper end of that range.
    pub high: Amount,
    /// With `server_size`, the servers for `capacity`, spares included.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub servers: Option<u64>,
    /// Likewise for `high`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub servers_for_high: Option<u64>,
}

/// The answer for a server that knows nothing ahead.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LivePlan {
    /// `released` if a pause frees the slot, or `held`.
    pub pauses: String,
    /// The same figures as a selector has.
    #[serde(flatten)]
    pub plan: Plan,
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
pub struct Servers {
    /// The capacity of one.
    pub size: Amount,
    /// How many on each resource may be down.
    pub spare: u64,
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
