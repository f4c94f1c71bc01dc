//! Exact methods for models in which every request is one run.

use std::{cmp::Reverse, collections::BinaryHeap};

use crate::model::{Model, Run};

/// An optimal schedule in O(n log n), if the model is of a kind that allows it. Every request
/// has a run.
pub fn solve(model: &Model) -> Option<Vec<bool>> {
    if !model.is_plain_intervals() {
        None
    } else if model.values.iter().all(|&value| value == model.values[0]) {
        Some(drop_latest_ending(model))
    } else if let [capacity] = model.capacities[..] {
        Some(most_valuable(model, capacity as usize))
    } else {
        model.is_exclusive().then(|| weighted_scheduling(model))
    }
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
    order.sort_by_key(|&request| Reverse(model.values[request]));
    let mut schedule = vec![false; order.len()];
    order.into_iter().take(count).for_each(|request| schedule[request] = true);
    schedule
}
