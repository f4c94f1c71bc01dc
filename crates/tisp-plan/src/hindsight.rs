//! The least pooled capacity at which any schedule meets the target.

use tisp_core::{Batch, Monitor};
use tisp_engine::Timeline;

use crate::{
    Traffic,
    search::LeastSearch,
    traffic::{ALL, BUSY_HOUR, LARGE_SEGMENTS},
};

/// Sums of floats may be this much too high or low.
const ROUNDING: f64 = 1e-6;
/// The floor of a large trace is found to its peak over this.
const RESOLUTION: u64 = 512;

impl Traffic<'_> {
    /// A proven bracket. Its upper end is only the peak if the trace is too large for the solver, or
    /// if days or the busy hour must meet the target too.
    pub(crate) fn hindsight(&self, monitor: &Monitor) -> (u64, u64) {
        let peak = u64::try_from(self.timelines.peak().demand).unwrap_or(u64::MAX);
        let solve = |requests: &Batch, group| {
            let needed = self.needed_value(group);
            tisp_offline::least_capacity(requests, self.goal.objective, needed, monitor)
        };
        let is_easy = self.needed_value(ALL) == 0 || self.allowed_loss() == 0;
        let (floor, enough) = match self.segments() <= LARGE_SEGMENTS || is_easy {
            true => solve(self.requests, ALL),
            false => (self.quick_floor(peak, monitor), peak),
        };
        if self.busy_hour.is_some() {
            let plays = |&index: &usize| self.plays_in_busy_hour(&self.requests.request(index));
            let in_hour = self.requests.select((0..self.requests.len()).filter(plays));
            return (floor.max(solve(&in_hour, BUSY_HOUR).0), peak);
        }
        (floor, if self.goal.is_for_each_day { peak } else { enough })
    }

    fn quick_floor(&self, peak: u64, monitor: &Monitor) -> u64 {
        let step = (peak / RESOLUTION).max(1);
        let is_possible = |steps: u64| monitor.is_cancelled() || !self.is_ruled_out(steps * step);
        let steps = LeastSearch::up_to(peak / step).or_ceiling(peak / step, is_possible);
        (steps - 1) * step + 1
    }

    /// Whether the work above `capacity` is more than the allowed loss can remove, even by declining
    /// fractions of the requests that have the most work in overloaded times for their value.
    fn is_ruled_out(&self, capacity: u64) -> bool {
        let (mut excess, mut candidates) = (0.0, Vec::new());
        for (resource, timeline) in self.timelines.resources.iter().zip(&self.timelines.each) {
            let (work_above, ticks_by_rank) = overload(timeline, capacity);
            excess += work_above;
            let ranked = timeline.indices.iter().zip(ticks_by_rank);
            for (&index, ticks) in ranked.filter(|&(_, ticks)| ticks > 0) {
                let request = resource.requests.request(index as usize);
                let (work, value) = (ticks as f64 * request.demand() as f64, self.value(&request));
                candidates.push((work / value as f64, work, value as f64));
            }
        }
        candidates.sort_by(|(a, ..), (b, ..)| b.total_cmp(a));
        let (mut spare, mut removed) = (self.allowed_loss() as f64, 0.0);
        for (work_per_value, work, value) in candidates {
            removed += if value <= spare { work } else { work_per_value * spare };
            spare = (spare - value).max(0.0);
        }
        removed * (1.0 + ROUNDING) < excess
    }
}

/// The work above `capacity` and, by rank, how long each request plays while the load is above it.
fn overload(timeline: &Timeline, capacity: u64) -> (f64, Vec<u64>) {
    let (mut work_above, mut ticks_by_rank) = (0.0, vec![0_u64; timeline.indices.len()]);
    let (mut load, mut overloaded_ticks, mut previous) = (0_i128, 0_u64, 0);
    for &event in &timeline.events {
        if load > capacity.into() {
            let ticks = event.time().abs_diff(previous);
            let above = u64::try_from(load - i128::from(capacity)).unwrap_or(u64::MAX);
            work_above += above as f64 * ticks as f64;
            overloaded_ticks += ticks;
        }
        // A start subtracts the overloaded ticks so far and an end adds them, with wrapping.
        let sign = 1_u64.wrapping_sub(2 * u64::from(event.is_start()));
        let ticks = &mut ticks_by_rank[event.rank()];
        *ticks = ticks.wrapping_add(overloaded_ticks.wrapping_mul(sign));
        (load, previous) = (load + i128::from(timeline.change(event)), event.time());
    }
    (work_above, ticks_by_rank)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::Goal;

    #[test]
    fn the_quick_floor_never_passes_the_solved_one_and_is_often_close() {
        let (mut rng, mut close) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
        let goal = Goal::new("85%".parse().unwrap());
        for _ in 0..50 {
            let mut request = || {
                let start = rng.random_range(-30..30);
                [(start, start + rng.random_range(1..20)), (start + 25, start + 28)]
            };
            let requests = Batch::from_bounds((0..30).map(|_| request()));
            let traffic = Traffic::new(&requests, &goal);
            let (_, found) = traffic.hindsight(&Monitor::default());
            assert!(!traffic.is_ruled_out(found));
            close += u32::from(traffic.is_ruled_out(found - 2));
        }
        assert!(close > 25, "{close}");
    }
}
