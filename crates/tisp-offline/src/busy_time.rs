//! A bound on accepted length that holds even if any part of a request could be accepted.

use tisp_core::Objective;

use crate::{
    Problem,
    endpoints::{Side, sweep},
};

/// The time for which the resources can be busy, counted once for each request served. `None` under
/// another objective. It is close to the optimum under overload, where prices settle slowly.
pub fn bound(Problem { requests, capacity, objective }: Problem<'_>) -> Option<u128> {
    if objective != Objective::Length {
        return None;
    }
    let least_demand = requests.iter().map(|request| request.demand()).min()?;
    let most_served = capacity.units().checked_div(least_demand)?;
    let (mut busy, mut open, mut now) = (0, 0_u64, 0);
    sweep(requests, |side, endpoint| {
        busy += u128::from(endpoint.tick().abs_diff(now)) * u128::from(open.min(most_served));
        now = endpoint.tick();
        match side {
            Side::Start => open += 1,
            Side::End => open -= 1,
        }
    });
    Some(busy)
}
