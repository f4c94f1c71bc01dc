//! Drops the requests of an exclusive model that have a whole other request inside one run.
//!
//! The inner request can take the outer one's place in any schedule, if it is worth as much. This
//! is domination, found in linear time and without the conflict graph. It removes nearly all of an
//! overloaded trace, whose requests have too many neighbours to list.

use std::cmp::Reverse;

use crate::model::{Model, Run};

/// The requests that no single run of the greatest value can replace. Every request has a run.
pub fn irreplaceable(model: &Model) -> Vec<u32> {
    let greatest = model.values.iter().copied().max().unwrap_or(0);
    // Of those that start in each row or later, the first to end. Ties go to the shortest, so a
    // request that replaces another is never replaced itself.
    let mut first_to_end = vec![(u32::MAX, Reverse(0), 0); model.row_count() + 1];
    for request in model.requests().filter(|&request| model.values[request] == greatest) {
        if let &[Run { start, end }] = model.runs_of(request) {
            let first = &mut first_to_end[start as usize];
            *first = (end, Reverse(start), request as u32).min(*first);
        }
    }
    for row in (0..model.row_count()).rev() {
        first_to_end[row] = first_to_end[row].min(first_to_end[row + 1]);
    }
    let is_irreplaceable = |&request: &u32| {
        model.runs_of(request as usize).iter().all(|run| {
            let (end, _, inner) = first_to_end[run.start as usize];
            end > run.end || inner == request
        })
    };
    (0..model.request_count() as u32).filter(is_irreplaceable).collect()
}
