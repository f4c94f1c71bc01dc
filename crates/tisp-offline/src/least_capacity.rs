//! The least capacity at which a value can be reached.

use std::collections::BTreeMap;

use tisp_core::{Batch, Capacity, Objective};

use crate::{Problem, bracket::Bracket, kernel::Kernel, model::Model, search::narrow_parts};

/// The work for one capacity is this much, and this much more for each segment.
const BASE_WORK: u64 = 40_000_000;
const WORK_PER_SEGMENT: u64 = 150;
/// Capacities closer than one part in this many are not told apart, unless the trace is small.
const RESOLUTION: u64 = 2048;
const SMALL_SEGMENTS: usize = 10_000;

/// A proven bracket `(low, high)` on the least pooled capacity at which some schedule is worth
/// `target_value`: none is below `low`, and one was found at `high`.
///
/// A target above the value of all requests counts as that value.
pub fn least_capacity(requests: &Batch, objective: Objective, target_value: u128) -> (u64, u64) {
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
    let mut prober = Prober { model, target, findings: BTreeMap::new() };
    prober.findings.extend([(0, Finding::Short), (peak, Finding::Reached)]);
    let (_, high) = prober.bisect(|finding| finding == Finding::Reached);
    let (last_short, _) = prober.bisect(|finding| finding != Finding::Short);
    (last_short + 1, high)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Finding {
    Short,
    Undecided,
    Reached,
}

struct Prober {
    model: Model,
    target: u128,
    findings: BTreeMap<u64, Finding>,
}

impl Prober {
    /// Two close capacities, of which only the greater `is_high`.
    fn bisect(&mut self, is_high: impl Fn(Finding) -> bool) -> (u64, u64) {
        let first_high = self.findings.iter().find(|&(_, &finding)| is_high(finding));
        let mut high = *first_high.expect("the peak reaches the target").0;
        let mut low = *self.findings.range(..high).next_back().expect("0 falls short").0;
        let is_small = self.model.runs().len() <= SMALL_SEGMENTS;
        while high - low > if is_small { 1 } else { (high / RESOLUTION).max(1) } {
            let middle = low.midpoint(high);
            let finding = self.probe(middle);
            self.findings.insert(middle, finding);
            *if is_high(finding) { &mut high } else { &mut low } = middle;
        }
        (low, high)
    }

    fn probe(&mut self, capacity: u64) -> Finding {
        self.model.capacities.fill(capacity);
        let kernel = Kernel::of(&self.model);
        let mut brackets = kernel.trivial_brackets();
        let work = BASE_WORK + WORK_PER_SEGMENT * self.model.runs().len() as u64;
        // Most capacities are so far from the answer that a glance decides them.
        for work in [work / 8, work] {
            narrow_parts(&kernel, &mut brackets, work, None);
            let total = |end: fn(&Bracket) -> u128| {
                kernel.settled_value + brackets.iter().map(end).sum::<u128>()
            };
            if total(|bracket| bracket.upper) < self.target {
                return Finding::Short;
            } else if total(|bracket| bracket.lower) >= self.target {
                return Finding::Reached;
            }
        }
        Finding::Undecided
    }
}
