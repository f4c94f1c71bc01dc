//! The least capacity at which a value can be reached.
//!
//! A *probe* brackets the optimum at one capacity. If the bracket's lower end reaches the target,
//! that capacity is enough, and if its upper end does not, the capacity falls short.

use std::collections::BTreeMap;

use tisp_core::{Batch, Capacity, Monitor, Objective};

use crate::{
    Problem,
    bracket::Bracket,
    budget::Deadline,
    certificate::Certificate,
    kernel::Kernel,
    model::Model,
    search::{FirstStep, narrow_components},
};

/// The work of a probe is `BASE_WORK`, plus `WORK_PER_SEGMENT` for each run of its kernel.
const BASE_WORK: u64 = 20_000_000;
const WORK_PER_SEGMENT: u64 = 240;
/// The very capacity is sought until a probe is inexact, or the probes have covered this many
/// segments.
const EXACT_SEGMENTS: usize = 12_000_000;
/// From then on, it is enough to know the capacity to one part in this many.
const RESOLUTION: u64 = 500;
/// Probes are dear on a trace of `LARGE_SEGMENTS`. There, none is made that promises to narrow the
/// answer by less than one part in `LARGE_RESOLUTION`.
const LARGE_SEGMENTS: usize = 500_000;
const LARGE_RESOLUTION: u64 = 200;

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
    let total = model.total_value();
    let target = target_value.min(total);
    if target == 0 {
        return (0, 0);
    }
    let has_value = |&request: &usize| model.values[request] > 0;
    let peak = model.loads(model.requests().filter(has_value)).into_iter().max().unwrap_or(0);
    let peak = u64::try_from(peak).unwrap_or(u64::MAX);
    if target == total {
        return (peak, peak);
    }
    let bounds_at = BTreeMap::from([(0, [0; 2]), (peak, [total; 2])]);
    let deadline = Deadline::new(None, monitor);
    let mut prober = Prober { model, total, target, peak, bounds_at, last_short: 0, deadline };
    let high = prober.crossing(End::Lower);
    (prober.crossing(End::Upper) + 1, high)
}

/// An end of the bracket on the optimum.
#[derive(Clone, Copy)]
enum End {
    Lower,
    Upper,
}

struct Prober {
    deadline: Deadline,
    model: Model,
    /// The value of all requests.
    total: u128,
    target: u128,
    /// The capacity that serves them all.
    peak: u64,
    /// The greatest capacity that is proved to fall short.
    last_short: u64,
    /// Both ends of the bracket on the optimum, at each capacity tried.
    bounds_at: BTreeMap<u64, [u128; 2]>,
}

impl Prober {
    /// Closes in on the capacity at which this `end` reaches the target. It gives the least at
    /// which the lower end does, or the greatest at which the upper end does not.
    fn crossing(&mut self, end: End) -> u64 {
        let mut last_gaps = [u64::MAX; 3];
        loop {
            let (low, high) = self.capacities_around(end);
            let proven = match end {
                End::Lower => high,
                End::Upper => low,
            };
            let guess = self.interpolate(end);
            let is_large = !self.seeks_exact_answer() && self.model.runs().len() >= LARGE_SEGMENTS;
            let resolution = if is_large { LARGE_RESOLUTION } else { RESOLUTION };
            let tolerance = if self.seeks_exact_answer() { 1 } else { (high / resolution).max(1) };
            let is_near = is_large && guess.is_some_and(|guess| guess.abs_diff(proven) < tolerance);
            if high - low <= tolerance || is_near || self.deadline.has_passed() {
                return proven;
            }
            // Interpolation has to halve the gap in three steps, or give way to bisection.
            let is_converging = high - low <= last_gaps[0] / 2;
            last_gaps = [last_gaps[1], last_gaps[2], high - low];
            let guess = guess.filter(|guess| is_converging && (low..=high).contains(guess));
            // Where probes are dear, aim a little to the side that proves something, so that this
            // one can be the last.
            let lean = if is_large { tolerance / 2 } else { 0 };
            let aim = guess.map_or(low.midpoint(high), |guess| match end {
                End::Lower => guess.saturating_add(lean),
                End::Upper => guess.saturating_sub(lean),
            });
            let margin = tolerance.min((high - low) / 2);
            self.probe(aim.clamp(low + margin, high - margin));
        }
    }

    /// The nearest known capacities at which this `end` is below the target, and at which it is
    /// not.
    fn capacities_around(&self, end: End) -> (u64, u64) {
        let reaches = |(_, ends): &(_, &[u128; 2])| ends[end as usize] >= self.target;
        let mut open = self.bounds_at.range(self.last_short + 1..);
        let high = *open.find(reaches).expect("the peak reaches the target").0;
        let low = *self.bounds_at.range(..high).next_back().expect("0 falls short").0;
        (low.max(self.last_short), high)
    }

    /// Whether the very capacity is still sought: all probes were exact, and they have been cheap.
    fn seeks_exact_answer(&self) -> bool {
        self.bounds_at.len() * self.model.runs().len() <= EXACT_SEGMENTS
            && self.bounds_at.values().all(|[lower, upper]| lower == upper)
    }

    /// The secant through the two probes nearest the target. The value lost grows about as the
    /// square of the capacity missing, so its root is nearly a straight line.
    fn interpolate(&self, end: End) -> Option<u64> {
        let root_of_loss = |value: u128| ((self.total - value) as f64).sqrt();
        let miss = |ends: &[u128; 2]| root_of_loss(ends[end as usize]) - root_of_loss(self.target);
        let mut points: Vec<_> =
            self.bounds_at.iter().map(|(&capacity, ends)| (capacity as f64, miss(ends))).collect();
        points.sort_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()));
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
        let work = BASE_WORK + WORK_PER_SEGMENT * runs as u64;
        // Prices settle quickly unless the resource is overloaded.
        let is_overloaded = capacity < self.peak / 2;
        let first_step = if is_overloaded { FirstStep::SingleRuns } else { FirstStep::Prices };
        let prices = narrow_components(&kernel, &mut brackets, first_step, work, &self.deadline);
        let Bracket { lower, upper, .. } = kernel.assemble(&self.model, &brackets);
        self.bounds_at.insert(capacity, [lower, upper]);

        // The same prices bound the optimum at every smaller capacity.
        let mut possible = capacity + 1;
        while possible - self.last_short > 1 {
            let less = self.last_short.midpoint(possible);
            let is_short = bound_at(less, capacity, &kernel, &brackets, &prices) < self.target;
            if is_short {
                self.last_short = less;
            } else {
                possible = less;
            }
        }
    }
}

/// A bound on the optimum at capacity `less`, from what was found at `capacity`.
fn bound_at(
    less: u64,
    capacity: u64,
    kernel: &Kernel,
    brackets: &[Bracket],
    prices: &[Option<Certificate>],
) -> u128 {
    let mut bound = kernel.settled_value;
    for ((component, bracket), prices) in kernel.components.iter().zip(brackets).zip(prices) {
        // A component counts demand in a unit of its own, of which `capacity` holds fewer than
        // `units + 1`. At 1, the kernel has also used rules that hold for no other capacity.
        let units = component.model.capacities[0];
        let units_left = (u128::from(less) * u128::from(units + 1)).div_ceil(capacity.into()) - 1;
        let by_prices = prices.as_ref().filter(|_| units > 1);
        let by_prices = by_prices.map(|prices| prices.bound_with_less(units - units_left as u64));
        bound += bracket.upper.min(by_prices.unwrap_or(u128::MAX));
    }
    bound
}
