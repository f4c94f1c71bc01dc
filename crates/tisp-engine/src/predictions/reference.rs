//! The one optimum that predictions refer to.

use tisp_core::{Batch, Monitor, Tick};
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

/// For plain intervals at capacity 1, it is the one that the papers use: that of the dynamic
/// programme in order of end and start, which leaves a request out on a tie. By count, that is greedy.
pub fn reference(problem: Problem<'_>, monitor: &Monitor) -> Reference {
    let Problem { requests, capacity, objective } = problem;
    if capacity.units() > 1 || requests.has_demands() || requests.segments().len() > requests.len()
    {
        let solved = tisp_offline::solve(problem, Effort::Default, &[], monitor);
        return Reference {
            members: solved.schedule,
            value: solved.lower,
            upper: solved.upper,
            is_plain: false,
        };
    }
    let order = by_end(requests, 0..requests.len());
    let before = |place: usize| {
        let (resource, _, start, _) = order[place];
        ended_by(&order, resource, start)
    };
    let mut best = vec![0];
    for (place, &(.., index)) in order.iter().enumerate() {
        let with = best[before(place)] + u128::from(objective.value(&requests.request(index)));
        best.push(with.max(best[place]));
    }
    let (mut members, mut count) = (vec![false; order.len()], order.len());
    while let Some(place) = count.checked_sub(1) {
        members[order[place].3] = best[count] > best[place];
        count = if best[count] > best[place] { before(place) } else { place };
    }
    Reference { members, value: best[order.len()], upper: best[order.len()], is_plain: true }
}

/// A request's resource, end, start and index.
pub(super) type Key = (u32, Tick, Tick, usize);

pub(super) fn by_end(requests: &Batch, indices: impl Iterator<Item = usize>) -> Vec<Key> {
    let key = |index| {
        let request = requests.request(index);
        (request.resource(), request.end(), request.start(), index)
    };
    let mut order: Vec<_> = indices.map(key).collect();
    order.sort_unstable();
    order
}

/// How many of `order` are on earlier resources, or have ended by `time`.
pub(super) fn ended_by(order: &[Key], resource: u32, time: Tick) -> usize {
    order.partition_point(|key| (key.0, key.1) <= (resource, time))
}
