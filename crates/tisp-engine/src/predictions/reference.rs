//! The one optimum that predictions refer to.

use tisp_core::{Batch, Monitor, Objective, Tick};
use tisp_offline::{Effort, Problem};

/// An optimum, or the best schedule found.
pub struct Reference {
    /// Whether each request is in it.
    pub members: Vec<bool>,
    /// Its value.
    pub value: u128,
    /// No schedule is worth more.
    pub upper: u128,
    /// Whether these are plain intervals at capacity 1, where η is defined and guarantees hold.
    pub is_plain: bool,
}

/// The optimum of `problem` that predictions refer to.
pub fn reference(problem: Problem<'_>, monitor: &Monitor) -> Reference {
    let Problem { requests, capacity, objective } = problem;
    let has_breaks = requests.segments().len() > requests.len();
    if capacity.units() <= 1 && !requests.has_demands() && !has_breaks {
        return plain_optimum(requests, objective);
    }
    let solved = tisp_offline::solve(problem, Effort::Default, &[], monitor);
    Reference {
        members: solved.schedule,
        value: solved.lower,
        upper: solved.upper,
        is_plain: false,
    }
}

/// Of several optima, this gives the one that the papers use: that of the dynamic programme in
/// order of end and start, which leaves a request out on a tie. By count, that is the greedy one.
fn plain_optimum(requests: &Batch, objective: Objective) -> Reference {
    let order = by_end(requests, 0..requests.len());
    let compatible = |interval: Interval| ended_by(&order, interval.resource, interval.start);
    // The optimum of each number of first intervals.
    let mut best = vec![0];
    for (place, &interval) in order.iter().enumerate() {
        let value = u128::from(objective.value(&requests.request(interval.index)));
        best.push(best[place].max(best[compatible(interval)] + value));
    }
    let (mut members, mut count) = (vec![false; order.len()], order.len());
    while let Some(place) = count.checked_sub(1) {
        let is_member = best[count] > best[place];
        members[order[place].index] = is_member;
        count = if is_member { compatible(order[place]) } else { place };
    }
    Reference { members, value: best[order.len()], upper: best[order.len()], is_plain: true }
}

/// A request of one segment. They sort in the order of the fields.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Interval {
    pub resource: u32,
    pub end: Tick,
    pub start: Tick,
    /// Its place in the batch.
    pub index: usize,
}

/// The requests at `indices`, sorted by resource and then by end.
pub(super) fn by_end(requests: &Batch, indices: impl Iterator<Item = usize>) -> Vec<Interval> {
    let interval = |index| {
        let request = requests.request(index);
        Interval { resource: request.resource(), end: request.end(), start: request.start(), index }
    };
    let mut order: Vec<_> = indices.map(interval).collect();
    order.sort_unstable();
    order
}

/// How many of `order` are on earlier resources, or have ended by `time`.
pub(super) fn ended_by(order: &[Interval], resource: u32, time: Tick) -> usize {
    order.partition_point(|interval| (interval.resource, interval.end) <= (resource, time))
}
