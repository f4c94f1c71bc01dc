//! Under pinned capacity the pooled bound holds, but a schedule also needs channels.

use crate::{
    Seat, Solution,
    anneal::anneal,
    bracket::{Bracket, accepted, value_of},
    budget::Budget,
    model::{Model, Run},
    seating::first_fit,
};

/// Local search works on a copy of the model for each channel, if that is no larger than this.
const MAX_COPIED_SIZE: u64 = 1 << 21;
/// It gets no more passes over the copies than this, so that tiny traces stay quick.
const MAX_PASSES: u64 = 4000;

/// The best assignment of channels found from the `pooled` schedule and the `known` ones.
pub fn assign_channels<'a>(
    model: &Model,
    channels: u64,
    pooled: &Bracket,
    known: impl Iterator<Item = &'a [bool]>,
    budget: &mut Budget,
) -> Solution {
    let optimum_of = |seats: Vec<Seat>| {
        let mut schedule = vec![false; model.request_count()];
        seats.iter().for_each(|seat| schedule[seat.request] = true);
        Solution { lower: value_of(model, &schedule), upper: pooled.upper, schedule, seats }
    };
    // In order of start, first-fit places every valid pooled schedule of single segments.
    let mut order: Vec<_> = model.requests().collect();
    order.sort_by_cached_key(|&at| (!pooled.schedule[at], model.runs_of(at)[0].start));
    let mut best = optimum_of(first_fit(model, channels, order.into_iter()));
    for schedule in known {
        if value_of(model, schedule) > best.lower {
            let assigned = optimum_of(first_fit(model, channels, accepted(schedule)));
            best = std::cmp::max_by_key(assigned, best, |optimum| optimum.lower);
        }
    }
    let is_small = model.size().saturating_mul(channels) <= MAX_COPIED_SIZE;
    if !best.is_exact() && is_small && model.has_unit_demands() {
        best = optimum_of(reassign_channels(model, channels as usize, &best, budget));
    }
    best
}

/// Improves an assignment of unit demands by local search on a copy of each request for each
/// channel. The copies of a request share one extra row, so evicting one for another moves it
/// between channels.
fn reassign_channels(
    model: &Model,
    channels: usize,
    assigned: &Solution,
    budget: &mut Budget,
) -> Vec<Seat> {
    let first_extra_row = channels * model.row_count();
    let mut copies = Model::new(vec![1; first_extra_row + model.request_count()]);
    for request in model.requests() {
        let extra_row = (first_extra_row + request) as u32;
        for offset in (0..channels).map(|channel| (channel * model.row_count()) as u32) {
            let runs = (model.runs_of(request).iter())
                .map(|run| Run { start: offset + run.start, end: offset + run.end })
                .chain([Run { start: extra_row, end: extra_row + 1 }]);
            copies.push(model.values[request], 1, runs);
        }
    }
    let mut schedule = vec![false; copies.request_count()];
    for seat in &assigned.seats {
        schedule[seat.request * channels + seat.channels.start as usize] = true;
    }
    let mut bracket = Bracket { schedule, lower: assigned.lower, upper: assigned.upper };
    let candidates: Vec<_> = (0..copies.request_count() as u32).collect();
    let work = copies.size() * MAX_PASSES.min(copies.size());
    budget.lend(work, |loan| anneal(&copies, &candidates, &mut bracket, loan));
    let seat_of = |copy: usize| {
        let channel = (copy % channels) as u64;
        Seat { request: copy / channels, channels: channel..channel + 1 }
    };
    accepted(&bracket.schedule).map(seat_of).collect()
}
