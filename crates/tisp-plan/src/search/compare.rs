//! Several servers side by side: the least capacity of each, and what is served around it.

use std::collections::BTreeSet;

use rayon::prelude::*;
use tisp_core::MAX_DEMAND;

use super::{EXACT_SEGMENTS, Effort, Planner, peak_of, step_of};
use crate::{PlanError, Served, Server, Service, Traffic, traffic::LARGE_SEGMENTS};

/// The evenly spaced capacities of a curve, on a small and on a large trace.
const CURVE_POINTS: [u64; 2] = [8, 4];

/// What several servers need.
pub struct Comparison {
    /// The search tried multiples of this.
    pub step: u64,
    /// A proven bracket on the least pooled capacity at which any schedule meets the target.
    pub clairvoyant: (u64, u64),
    /// One for each server.
    pub plans: Vec<Need>,
}

/// What one server needs, with the same capacity on every resource.
pub struct Need {
    /// The least capacity found that meets the target, if any does.
    pub capacity: Option<u64>,
    /// Whether every smaller capacity is ruled out.
    pub proven_least: bool,
    /// What is served around the answers. All plans have the same capacities.
    pub curve: Vec<Served>,
    /// Who is served at `capacity`.
    pub service: Option<Service>,
}

impl Planner<'_> {
    /// The progress that [`compare`](Self::compare) makes.
    pub fn comparison_steps(servers: usize) -> u64 {
        2 * servers as u64 + 1
    }

    /// Searches for each server's least capacity, and measures the curve around it. The first
    /// server's answer is where the others start, so it should be a live one.
    pub fn compare(
        &self,
        traffic: &Traffic<'_>,
        servers: &[Server<'_>],
    ) -> Result<Comparison, PlanError> {
        let step = step_of(traffic);
        let runs: Vec<_> = servers.iter().map(|server| self.runs(traffic, server)).collect();
        let search = |index: usize, floor, guess| {
            let effort = Effort::thorough(traffic, &servers[index]);
            self.counted(self.least(traffic, &*runs[index], Effort { floor, ..effort }, guess))
        };
        let (first, (floor, mut enough)) = rayon::join(
            || search(0, 0, peak_of(traffic)),
            || self.counted(traffic.hindsight(self.monitor)),
        );
        let first = first?;
        // Viewers who wait can be served by less than any schedule of the times that they asked for.
        let keeps_times = |index: usize| {
            traffic.goal.wait_ticks == 0 || !matches!(servers[index], Server::Live(_))
        };
        let search_next = |index| {
            search(index, if keeps_times(index) { floor } else { 0 }, first.0.unwrap_or(enough))
        };
        let mut found: Vec<_> =
            (1..servers.len()).into_par_iter().map(search_next).collect::<Result<_, _>>()?;
        found.insert(0, first);
        let on_time = (0..servers.len()).filter(|&index| keeps_times(index));
        enough = on_time.filter_map(|index| found[index].0).fold(enough, u64::min);

        let capacities =
            curve_capacities(traffic, found.iter().filter_map(|&(capacity, _)| capacity).collect());
        let plan = |index: usize| {
            let (runs, (capacity, proven_least)) = (&runs[index], found[index]);
            let service = |units| runs.chances(units).map(|all| Service::of(traffic, &all));

            let (service, curve) = rayon::join(
                || capacity.filter(|&units| units > 0).map(service).transpose(),
                || capacities.par_iter().map(|&units| runs.served(units)).collect::<Result<_, _>>(),
            );
            self.counted(Ok(Need { capacity, proven_least, curve: curve?, service: service? }))
        };
        let plans =
            (0..servers.len()).into_par_iter().map(plan).collect::<Result<_, PlanError>>()?;
        self.monitor.check()?;
        Ok(Comparison { step, clairvoyant: (floor, enough), plans })
    }

    /// Only each server's least capacity, for traffic like that which gave `earlier`.
    pub fn capacities_near(
        &self,
        traffic: &Traffic<'_>,
        servers: &[Server<'_>],
        earlier: &Comparison,
    ) -> Result<Vec<Option<u64>>, PlanError> {
        let least = |(server, plan): (&Server<'_>, &Need)| {
            let effort = match traffic.segments() <= EXACT_SEGMENTS {
                true => Effort { step: earlier.step, ..Effort::thorough(traffic, server) },
                false => Effort::rough(earlier.step),
            };
            let guess = plan.capacity.unwrap_or(earlier.clairvoyant.1);
            Ok(self.least(traffic, &*self.runs(traffic, server), effort, guess)?.0)
        };
        self.counted(servers.iter().zip(&earlier.plans).map(least).collect())
    }
}

/// From well below the least answer to a little past the greatest, or to the peak if there is none.
fn curve_capacities(traffic: &Traffic<'_>, answers: BTreeSet<u64>) -> Vec<u64> {
    let [least, greatest] =
        [answers.first(), answers.last()].map(|end| end.copied().unwrap_or(peak_of(traffic)));
    if greatest == 0 {
        return Vec::new();
    }
    let (step, is_large) = (step_of(traffic), traffic.segments() > LARGE_SEGMENTS);
    let (first, last) = (least - least / if is_large { 4 } else { 2 }, greatest + greatest / 6);
    let points = CURVE_POINTS[usize::from(is_large)];
    let spacing = step * round_up_to_1_2_5((last - first).div_ceil(step * points));
    let even = (first.div_ceil(spacing)..=last / spacing).map(|index| index * spacing);
    let aside = if is_large { 0 } else { step };
    let beside =
        answers.iter().flat_map(|&units| [units.saturating_sub(aside), units, units + aside]);
    let all: BTreeSet<_> = even.chain(beside).chain([greatest]).collect();
    all.range(1..=MAX_DEMAND).copied().collect()
}

fn round_up_to_1_2_5(number: u64) -> u64 {
    let power = 10_u64.pow(number.max(1).ilog10());
    [1, 2, 5]
        .map(|digit| digit * power)
        .into_iter()
        .find(|&round| round >= number)
        .unwrap_or(10 * power)
}
