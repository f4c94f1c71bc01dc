//! Bookings made ahead of a steady clock: all activity is near the end of the store.

use super::{Recipe, Workload, scatter::LONGEST};

/// Fitted so that greedy accepts half.
const TICKS_PER_REQUEST: u64 = 198;
const MAX_LEAD: u64 = 37_500;
const MAX_SEGMENTS: u64 = 4;
const MAX_PAUSE: u64 = 200;

pub(super) const WORKLOAD: Workload = Workload {
    name: "timeline",
    summary: "A steady clock, and bookings of 1 to 4 segments ahead of it; greedy accepts half",
    parameters: &[],
    recipe: |_, requests| {
        let reach = MAX_LEAD + MAX_SEGMENTS * (LONGEST + MAX_PAUSE);
        let horizon = requests as f64 * TICKS_PER_REQUEST as f64 + reach as f64;
        let mut now = 0;
        Ok(Recipe::new(horizon, (1 + MAX_SEGMENTS) as f64 / 2.0, move |dice, draft| {
            draft.arrive_at(now);
            let mut start = now + dice.below(MAX_LEAD + 1);
            for _ in 0..dice.up_to(MAX_SEGMENTS) {
                start = draft.add(start, dice.up_to(LONGEST)) + dice.up_to(MAX_PAUSE);
            }
            now += TICKS_PER_REQUEST;
        }))
    },
};
