//! The result of `tisp bench`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The result of `tisp bench`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct BenchReport {}

impl BenchReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        String::new()
    }
}
