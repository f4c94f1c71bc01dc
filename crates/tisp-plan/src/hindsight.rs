//! The least pooled capacity at which any schedule meets the target.

use tisp_core::Monitor;

use crate::{Traffic, traffic::LARGE_SEGMENTS};

/// Sums of floats may be this much too high or low.
const ROUNDING: f64 = 1e-6;
/// The floor of a large trace is found to one part in this many.
const RESOLUTION: u64 = 256;

impl Traffic<'_> {
    /// A proven bracket. On a large trace the solver is too slow, and the upper end is only the peak.
    pub fn hindsight(&self, monitor: &Monitor) -> (u64, u64) {
        let solve = |requests| {
            tisp_offline::least_capacity(requests, self.goal.objective, self.needed_value, monitor)
        };
        if self.busy_hour.is_some() {
            let counts = |&index: &usize| self.value(&self.requests.request(index)) > 0;
            return solve(&self.requests.select((0..self.requests.len()).filter(counts)));
        }
        if self.segments() <= LARGE_SEGMENTS || self.needed_value == 0 || self.allowed_loss() == 0 {
            return solve(self.requests);
        }
        let peak = u64::try_from(self.timelines.peak().demand).unwrap_or(u64::MAX);
        let (mut short, mut possible) = (0, peak);
        while possible - short > (possible / RESOLUTION).max(1) && !monitor.is_cancelled() {
            let middle = short.midpoint(possible);
            if self.is_ruled_out(middle) {
                short = middle;
            } else {
                possible = middle;
            }
        }
        (short + 1, peak)
    }

    /// Whether the work above `capacity` is more than the allowed loss can remove, even by declining
    /// fractions of the requests that have the most work in overloaded times for their value.
    fn is_ruled_out(&self, capacity: u64) -> bool {
        let (mut excess, mut candidates) = (0.0, Vec::new());
        for (own, timeline) in self.timelines.resources.iter().zip(&self.timelines.each) {
            // A start subtracts the overloaded ticks so far and an end adds them, with wrapping.
            let mut own_ticks = vec![0_u64; timeline.indices.len()];
            let (mut load, mut overloaded_ticks, mut previous) = (0_i128, 0_u64, 0);
            for &event in &timeline.events {
                if load > capacity.into() {
                    let ticks = event.time().abs_diff(previous);
                    let above = u64::try_from(load - i128::from(capacity)).unwrap_or(u64::MAX);
                    excess += above as f64 * ticks as f64;
                    overloaded_ticks += ticks;
                }
                let sign = 1_u64.wrapping_sub(2 * u64::from(event.is_start()));
                let ticks = &mut own_ticks[event.rank()];
                *ticks = ticks.wrapping_add(overloaded_ticks.wrapping_mul(sign));
                (load, previous) = (load + i128::from(timeline.change(event)), event.time());
            }
            for (&index, ticks) in timeline.indices.iter().zip(own_ticks).filter(|own| own.1 > 0) {
                let request = own.requests.request(index as usize);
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use tisp_core::Batch;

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
