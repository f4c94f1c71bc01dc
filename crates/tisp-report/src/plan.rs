//! The result of `tisp plan`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The result of `tisp plan`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct PlanReport {}

impl PlanReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        String::new()
    }
}
