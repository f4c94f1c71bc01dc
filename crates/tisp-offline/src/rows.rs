//! Drops the rows of a model that cannot overflow, or that another row dominates.

use crate::model::{Model, Run};

/// A model of `requests` alone, under `capacities`, with only the rows that can decide something.
pub fn tighten(model: &Model, requests: &[u32], capacities: &[u64]) -> Model {
    tighten_with_rows(model, requests, capacities).0
}

/// The same, with the number that each of its rows has in `model`.
pub fn tighten_with_rows(model: &Model, requests: &[u32], capacities: &[u64]) -> (Model, Vec<u32>) {
    let requests = requests.iter().map(|&request| request as usize);
    let loads = model.loads(requests.clone());
    let mut can_overflow: Vec<_> =
        loads.iter().zip(capacities).map(|(&load, &room)| load > room.into()).collect();
    let total_demand: i128 = requests.clone().map(|at| i128::from(model.demands[at])).sum();
    let least_room = capacities.iter().min();
    // If every request covers a row of the least capacity, no other row matters.
    let dominates_all =
        |&row: &usize| loads[row] == total_demand && Some(&capacities[row]) == least_room;
    if let Some(dominant) = (0..loads.len()).find(dominates_all) {
        can_overflow.iter_mut().enumerate().for_each(|(row, keep)| *keep &= row == dominant);
    }
    drop(loads);
    let binding = keep_rows(model, requests, capacities, &can_overflow);
    let is_undominated = undominated_rows(&binding);
    let binding_rows = (0..).zip(can_overflow).filter_map(|(row, keep)| keep.then_some(row));
    let rows = binding_rows.zip(&is_undominated).filter_map(|(row, keep)| keep.then_some(row));
    (keep_rows(&binding, binding.requests(), &binding.capacities, &is_undominated), rows.collect())
}

/// Whether each row is kept. A row is dominated if an adjacent row has all its requests and no more
/// capacity.
fn undominated_rows(model: &Model) -> Vec<bool> {
    let mut has_start = vec![false; model.row_count() + 1];
    let mut has_end = has_start.clone();
    for run in model.runs() {
        has_start[run.start as usize] = true;
        has_end[run.end as usize] = true;
    }
    let capacities = &model.capacities;
    let mut keep = vec![true; model.row_count()];
    let (mut previous, mut any_started, mut any_ended) = (0, false, false);
    for row in 1..model.row_count() {
        any_started |= has_start[row];
        any_ended |= has_end[row];
        if !any_started && capacities[row] >= capacities[previous] {
            keep[row] = false;
            continue;
        }
        keep[previous] = any_ended || capacities[previous] < capacities[row];
        (previous, any_started, any_ended) = (row, false, false);
    }
    keep
}

fn keep_rows(
    model: &Model,
    requests: impl Iterator<Item = usize>,
    capacities: &[u64],
    keep: &[bool],
) -> Model {
    let mut kept = Model::new(Vec::new());
    let mut kept_before = Vec::with_capacity(keep.len() + 1);
    kept_before.push(0);
    for (&capacity, &keep) in capacities.iter().zip(keep) {
        kept.capacities.extend(keep.then_some(capacity));
        kept_before.push(kept.row_count() as u32);
    }
    for request in requests {
        let runs = model.runs_of(request).iter().map(|run| Run {
            start: kept_before[run.start as usize],
            end: kept_before[run.end as usize],
        });
        kept.push(model.values[request], model.demands[request], runs);
    }
    kept
}
