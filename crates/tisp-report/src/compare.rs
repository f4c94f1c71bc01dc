//! The result of `tisp compare`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The result of `tisp compare`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CompareReport {}

impl CompareReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        String::new()
    }
}
