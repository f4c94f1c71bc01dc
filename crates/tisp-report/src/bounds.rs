//! The result of `tisp bounds`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The result of `tisp bounds`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct BoundsReport {}

impl BoundsReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        String::new()
    }
}
