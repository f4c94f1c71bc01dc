//! The result of `tisp stats`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The result of `tisp stats`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct StatsReport {}

impl StatsReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        String::new()
    }
}
