//! The least capacity at which a value can be reached.

use tisp_core::{Batch, Capacity, Objective};

use crate::{Effort, Problem, model::Model, solve};

/// A proven bracket on the least pooled capacity at which some schedule is worth `target_value`.
pub fn least_capacity(requests: &Batch, objective: Objective, target_value: u128) -> (u64, u64) {
    let problem = |units| Problem { requests, capacity: Capacity::Pooled(units), objective };
    let model = Model::of(problem(1));
    let peak = model.loads(model.requests()).into_iter().max().unwrap_or(0) as u64;
    let least_with = |value_of: fn(crate::Optimum) -> u128| {
        let (mut low, mut high) = (0, peak);
        while low < high {
            let middle = low.midpoint(high);
            match value_of(solve(problem(middle), Effort::Default, &[])) >= target_value {
                true => high = middle,
                false => low = middle + 1,
            }
        }
        low
    };
    (least_with(|optimum| optimum.upper), least_with(|optimum| optimum.lower))
}
