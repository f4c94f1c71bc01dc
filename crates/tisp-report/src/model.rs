//! The resource and the objective of a result.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Amount, text::printable};

/// What the requests compete for, and what is scored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Model {
    /// The capacity of each resource, in the units of the demands.
    pub capacity: Amount,
    /// Whether that counts separate channels, which a request keeps across its breaks.
    pub pinned: bool,
    /// `count`, `length` or `weight`.
    pub objective: String,
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pinned = if self.pinned { " (pinned)" } else { "" };
        write!(f, "capacity {}{pinned}, objective {}", self.capacity, printable(&self.objective))
    }
}
