//! A full resource, where nearly every request is declined.

use super::{Workload, scatter};

/// Fitted so that greedy accepts 1.5%.
const TICKS_PER_REQUEST: f64 = 1.5;

pub(super) const WORKLOAD: Workload = Workload {
    name: "saturated",
    summary: "scatter with two segments, so crowded that greedy accepts 1.5%",
    parameters: &[],
    recipe: |_, requests| Ok(scatter::within(requests as f64 * TICKS_PER_REQUEST, 2)),
};
