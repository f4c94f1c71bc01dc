//! The least capacity at which a value can be reached.

use std::collections::BTreeMap;

use tisp_core::{Batch, Capacity, Monitor, Objective};

use crate::{
    Problem, bracket::Bracket, budget::Deadline, kernel::Kernel, model::Model,
    search::narrow_components,
};

/// The work for one capacity is this much, and this much more for each segment.
const BASE_WORK: u64 = 20_000_000;
const WORK_PER_SEGMENT: u64 = 240;
/// Capacities within one part in this many are told apart only while every probe is exact.
const RESOLUTION: u64 = 500;
/// Nor are they told apart once the probes have covered more segments than this in all.
const FINE_SEGMENTS: usize = 12_000_000;

/// A proven bracket `(low, high)` on the least pooled capacity at which some schedule is worth
/// `target_value`: none is below `low`, and one was found at `high`.
///
/// A target above the value of all requests counts as that value.
pub fn least_capacity(
    requests: &Batch,
    objective: Objective,
    target_value: u128,
    monitor: &Monitor,
) -> (u64, u64) {
    let model = Model::of(Problem { requests, capacity: Capacity::ONE, objective });
    let target = target_value.min(model.total_value());
    if target == 0 {
        return (0, 0);
    }
    let has_value = |&request: &usize| model.values[request] > 0;
    let peak = model.loads(model.requests().filter(has_value)).into_iter().max().unwrap_or(0);
    let peak = u64::try_from(peak).unwrap_or(u64::MAX);
    if target == model.total_value() {
        return (peak, peak);
    }
    let total = model.total_value();
    let bounds_at = BTreeMap::from([(0, [0; 2]), (peak, [total; 2])]);
    let mut prober =
        Prober { model, total, target, bounds_at, deadline: Deadline(None, monitor.clone()) };
    let (_, high) = prober.crossing(End::Lower);
    let (last_short, _) = prober.crossing(End::Upper);
    (last_short + 1, high)
}

#[derive(Clone, Copy)]
enum End {
    Lower,
    Upper,
}

struct Prober {
    deadline: Deadline,
    model: Model,
    total: u128,
    target: u128,
    /// Both ends of the bracket on the optimum, at each capacity tried.
    bounds_at: BTreeMap<u64, [u128; 2]>,
}

impl Prober {
    /// Two close capacities, of which only the greater brings this `end` up to the target.
    fn crossing(&mut self, end: End) -> (u64, u64) {
        let mut widths = [u64::MAX; 3];
        loop {
            let reaches = |(_, ends): &(_, &[u128; 2])| ends[end as usize] >= self.target;
            let high = *self.bounds_at.iter().find(reaches).expect("the peak reaches the target").0;
            let low = *self.bounds_at.range(..high).next_back().expect("0 falls short").0;
            let tolerance = self.tolerance(high);
            if high - low <= tolerance || self.deadline.has_passed() {
                return (low, high);
            }
            // Interpolation has to halve the gap in three steps, or give way to bisection.
            let is_converging = high - low <= widths[0] / 2;
            widths = [widths[1], widths[2], high - low];
            let guess = self.interpolate(end).filter(|guess| (low..=high).contains(guess));
            let guess = guess.filter(|_| is_converging).unwrap_or(low.midpoint(high));
            let margin = tolerance.min((high - low) / 2);
            self.probe(guess.clamp(low + margin, high - margin));
        }
    }

    fn tolerance(&self, capacity: u64) -> u64 {
        let is_fine = self.bounds_at.len() * self.model.runs().len() <= FINE_SEGMENTS
            && self.bounds_at.values().all(|[lower, upper]| lower == upper);
        if is_fine { 1 } else { (capacity / RESOLUTION).max(1) }
    }

    /// The secant through the two probes nearest the target. The value lost grows about as the
    /// square of the capacity missing, so its root is nearly a straight line.
    fn interpolate(&self, end: End) -> Option<u64> {
        let root_of_loss = |value: u128| ((self.total - value) as f64).sqrt();
        let miss = |ends: &[u128; 2]| root_of_loss(ends[end as usize]) - root_of_loss(self.target);
        let mut points: Vec<_> =
            self.bounds_at.iter().map(|(&capacity, ends)| (capacity as f64, miss(ends))).collect();
        points.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let [(near, near_miss), (far, far_miss)] = [points[0], points[1]];
        let guess = near + (far - near) * near_miss / (near_miss - far_miss);
        guess.is_finite().then_some(guess.round() as u64)
    }

    fn probe(&mut self, capacity: u64) {
        self.model.capacities.fill(capacity);
        let kernel = Kernel::of(&self.model);
        let mut brackets = kernel.trivial_brackets();
        // Work is proportional to the kernel, which is small when the target is high.
        let runs: usize =
            kernel.components.iter().map(|component| component.model.runs().len()).sum();
        narrow_components(
            &kernel,
            &mut brackets,
            BASE_WORK + WORK_PER_SEGMENT * runs as u64,
            &self.deadline,
        );
        let Bracket { lower, upper, .. } = kernel.assemble(&self.model, &brackets);
        self.bounds_at.insert(capacity, [lower, upper]);
    }
}
