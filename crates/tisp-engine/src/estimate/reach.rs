//! How much one request can displace.

use tisp_core::{Batch, Objective, Request, Segment, Tick};

use crate::Tally;

/// Bounds on the number and the value of the requests that any one of `requests` overlaps, itself
/// included. Time is cut into cells, and segments that share a cell count as overlapping.
pub fn most_displaced(requests: &Batch, objective: Objective) -> Tally {
    let segments = requests.segments();
    let (first, last) = requests.span().unwrap_or_default();
    let cell_ticks = last.abs_diff(first) / segments.len().max(1) as u64;
    let shift = cell_ticks.checked_ilog2().map_or(0, |bits| bits + 1).min(63);
    let cell = |time: Tick| (time.abs_diff(first) >> shift) as usize;
    let most = |value_of: &dyn Fn(&Request<'_>) -> u64| {
        // The value of the segments that begin, and that end, before each cell.
        let mut before = vec![[0.0; 2]; cell(last) + 2];
        for request in requests.iter() {
            for segment in request.segments() {
                before[cell(segment.start()) + 1][0] += value_of(&request) as f64;
                before[cell(segment.end() - 1) + 1][1] += value_of(&request) as f64;
            }
        }
        for index in 1..before.len() {
            before[index] = [0, 1].map(|side| before[index][side] + before[index - 1][side]);
        }
        let met = |own: &Segment| before[cell(own.end() - 1) + 1][0] - before[cell(own.start())][1];
        let each = requests.iter().map(|request| request.segments().iter().map(met).sum());
        each.fold(0.0, f64::max) as u128
    };
    let count = most(&|_| 1);
    let value = match objective {
        Objective::Count => count,
        _ => most(&|request| objective.value(request)),
    };
    Tally { revoked: 0, played_ticks: 0, accepted: count as u64, value }
}
