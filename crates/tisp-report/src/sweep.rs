//! The result of `tisp sweep`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The result of `tisp sweep`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SweepReport {}

impl SweepReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        String::new()
    }
}
