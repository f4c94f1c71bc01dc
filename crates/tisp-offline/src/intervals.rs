//! Exact methods for models in which every request is one run.

use std::{cmp::Reverse, collections::BinaryHeap};

use crate::{
    bracket::rooms,
    model::{Model, Run},
};

/// An optimal schedule in O(n log n), if the model is of a kind that allows it. Every request
/// has a run.
pub fn solve(model: &Model) -> Option<Vec<bool>> {
    if !model.is_plain_intervals() {
        None
    } else if model.has_equal_values() {
        Some(drop_latest_ending(model))
    } else if let [capacity] = model.capacities[..] {
        Some(most_valuable(model, capacity as usize))
    } else {
        model.is_exclusive().then(|| weighted_scheduling(model))
    }
}

/// Prices that prove `schedule` optimal, if [`solve`] gave it for equal values.
///
/// The proof needs every dropped request to cost at least its value, and no accepted one to cost
/// more. So from last to first, a dropped request that covers no priced row yet gets its first full
/// row priced at one value. No accepted request covers two such rows, since it would have been
/// dropped in favour of one that ends sooner.
pub fn prices_of_equal_values(model: &Model, schedule: &[bool]) -> Vec<f64> {
    let mut least_end = vec![u32::MAX; model.row_count()];
    for (run, _) in model.runs().iter().zip(schedule).filter(|(_, accepted)| !**accepted) {
        least_end[run.start as usize] = run.end.min(least_end[run.start as usize]);
    }
    let rooms = rooms(model, schedule).expect("it is valid");
    let mut prices = vec![0.0; model.row_count()];
    let (mut next_full, mut next_priced) = (0, model.row_count());
    for row in (0..model.row_count()).rev() {
        if rooms[row] == 0 {
            next_full = row;
        }
        if least_end[row] != u32::MAX && least_end[row] as usize <= next_priced {
            next_priced = next_full;
            prices[next_priced] = model.values[0] as f64;
        }
    }
    prices
}

/// The requests, each as `(row, request)`, in the order of one end of their runs.
fn sorted_by(model: &Model, row_of: fn(&Run) -> u32) -> Vec<(u32, u32)> {
    let mut order: Vec<_> = model.runs().iter().map(row_of).zip(0..).collect();
    order.sort_unstable();
    order
}

/// Sweeps the rows, and wherever too many requests are open drops the one that ends last.
fn drop_latest_ending(model: &Model) -> Vec<bool> {
    let mut schedule = vec![true; model.request_count()];
    let mut starts = sorted_by(model, |run| run.start).into_iter().peekable();
    let mut ending_at = vec![0u32; model.row_count() + 1];
    let mut by_end = BinaryHeap::new();
    let mut open = 0;
    for (row, &capacity) in model.capacities.iter().enumerate() {
        open -= u64::from(ending_at[row]);
        while let Some((_, request)) = starts.next_if(|&(start, _)| start as usize == row) {
            let end = model.runs()[request as usize].end;
            by_end.push((end, request));
            ending_at[end as usize] += 1;
            open += 1;
        }
        while open > capacity {
            let (end, request) = by_end.pop().expect("an open request is in the heap");
            schedule[request as usize] = false;
            ending_at[end as usize] -= 1;
            open -= 1;
        }
    }
    schedule
}

/// Weighted interval scheduling, by dynamic programming over the rows.
fn weighted_scheduling(model: &Model) -> Vec<bool> {
    let mut ends = sorted_by(model, |run| run.end).into_iter().peekable();
    let mut best_before = vec![0u128; model.row_count() + 1];
    let mut last_before = vec![None; model.row_count() + 1];
    for row in 1..=model.row_count() {
        (best_before[row], last_before[row]) = (best_before[row - 1], last_before[row - 1]);
        while let Some((_, request)) = ends.next_if(|&(end, _)| end as usize == row) {
            let start = model.runs()[request as usize].start as usize;
            let value = best_before[start] + u128::from(model.values[request as usize]);
            if value > best_before[row] {
                (best_before[row], last_before[row]) = (value, Some(request));
            }
        }
    }
    let mut schedule = vec![false; model.request_count()];
    let mut row = model.row_count();
    while let Some(request) = last_before[row] {
        schedule[request as usize] = true;
        row = model.runs()[request as usize].start as usize;
    }
    schedule
}

/// With a single row, the best schedule is simply the `count` best requests.
fn most_valuable(model: &Model, count: usize) -> Vec<bool> {
    let mut order: Vec<_> = model.requests().collect();
    order.sort_by_cached_key(|&request| Reverse(model.values[request]));
    let mut schedule = vec![false; model.request_count()];
    order.into_iter().take(count).for_each(|request| schedule[request] = true);
    schedule
}
