//! What the page of a run draws of the trace itself.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Load over time and, for a small trace, the schedules.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Picture {}
