//! A bound on accepted length that holds even if any part of a request could be accepted.

use tisp_core::Objective;

use crate::{Problem, model::sorted_ticks};

/// The time for which the resources can be busy, counted once for each request served. `None` under
/// another objective. It is close to the optimum under overload, where prices settle slowly.
pub fn bound(Problem { requests, capacity, objective }: Problem<'_>) -> Option<u128> {
    if objective != Objective::Length {
        return None;
    }
    let least_demand = requests.iter().map(|request| request.demand()).min()?;
    let most_served = capacity.units().checked_div(least_demand)?;
    let mut starts = sorted_ticks(requests, |segment| segment.start()).into_iter().peekable();
    let (mut busy, mut open, mut now) = (0, 0, 0_i64);
    let mut advance = |tick: i64, open: u64| {
        busy += u128::from(tick.abs_diff(now)) * u128::from(open.min(most_served));
        now = tick;
    };
    for end in sorted_ticks(requests, |segment| segment.end()) {
        while let Some(start) =
            starts.next_if(|start| start.group_and_tick() < end.group_and_tick())
        {
            advance(start.group_and_tick().1, open);
            open += 1;
        }
        advance(end.group_and_tick().1, open);
        open -= 1;
    }
    Some(busy)
}
