//! The result of `tisp opt`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The result of `tisp opt`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct OptReport {}

impl OptReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        String::new()
    }
}
