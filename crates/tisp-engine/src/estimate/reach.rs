//! How much one request can displace.

use tisp_core::{Batch, Objective, Segment, Tick};

use crate::Tally;

/// Bounds on the number and the value of the requests that any one of `requests` overlaps, itself
/// included. Time is cut into cells, and segments that share a cell count as overlapping.
pub fn most_displaced(requests: &Batch, objective: Objective) -> Tally {
    let count = most_overlapped(requests, Objective::Count);
    let value = match objective {
        Objective::Count => count,
        _ => most_overlapped(requests, objective),
    };
    Tally { accepted: count as u64, value, ..Tally::default() }
}

/// A bound on the value that any one of `requests` overlaps.
fn most_overlapped(requests: &Batch, objective: Objective) -> u128 {
    let (first, last) = requests.span().unwrap_or_default();
    let cell_ticks = last.abs_diff(first) / requests.segments().len().max(1) as u64;
    let shift = cell_ticks.checked_ilog2().map_or(0, |bits| bits + 1).min(63);
    let cell = |time: Tick| (time.abs_diff(first) >> shift) as usize;

    // The value of the segments that begin, and that end, before each cell.
    let mut begun = vec![0.0; cell(last) + 2];
    let mut ended = begun.clone();
    for request in requests.iter() {
        let value = objective.value(&request) as f64;
        for segment in request.segments() {
            begun[cell(segment.start()) + 1] += value;
            ended[cell(segment.end() - 1) + 1] += value;
        }
    }
    for index in 1..begun.len() {
        begun[index] += begun[index - 1];
        ended[index] += ended[index - 1];
    }
    let met = |segment: &Segment| begun[cell(segment.end() - 1) + 1] - ended[cell(segment.start())];
    let each = requests.iter().map(|request| request.segments().iter().map(met).sum());
    each.fold(0.0, f64::max) as u128
}
