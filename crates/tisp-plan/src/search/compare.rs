//! Several servers side by side: the least capacity of each, and what is served around it.

use std::collections::BTreeSet;

use rayon::prelude::*;
use tisp_core::{MAX_DEMAND, Steps};

use super::{EXACT_SEGMENTS, Effort, Least, Planner, step_of};
use crate::{PlanError, Served, Server, Service, Traffic, server::Runs, traffic::LARGE_SEGMENTS};

/// The evenly spaced capacities of a curve, on a small and on a large trace.
const CURVE_POINTS: [u64; 2] = [8, 4];

/// What several servers need.
pub struct Comparison {
    /// The search tried multiples of this.
    pub step: u64,
    /// A proven bracket on the least pooled capacity at which any schedule meets the target.
    pub clairvoyant: (u64, u64),
    /// One for each server.
    pub needs: Vec<Need>,
}

/// What one server needs, with the same capacity on every resource.
pub struct Need {
    /// The least capacity found that meets the target, if any does.
    pub capacity: Option<u64>,
    /// Whether every smaller capacity is ruled out.
    pub proven_least: bool,
    /// What is served around the answers. All servers have the same capacities.
    pub curve: Vec<Served>,
    /// Who is served at `capacity`.
    pub service: Option<Service>,
}

impl Need {
    /// Measures who is served at the `least` capacity, and how much at each of `capacities`.
    fn around(
        least: Least,
        traffic: &Traffic<'_>,
        runs: &dyn Runs,
        capacities: &[u64],
    ) -> Result<Self, PlanError> {
        let Least { capacity, is_proven } = least;
        let service = |units| runs.chances(units).map(|chances| Service::of(traffic, &chances));
        let (service, curve) = rayon::join(
            || capacity.filter(|&units| units > 0).map(service).transpose(),
            || capacities.par_iter().map(|&units| runs.served(units)).collect::<Result<_, _>>(),
        );
        Ok(Self { capacity, proven_least: is_proven, curve: curve?, service: service? })
    }
}

impl Planner<'_> {
    /// Searches for each server's least capacity, and measures the curve around it. The first
    /// server's answer is where the others start, so it should be a live one.
    pub fn compare(
        &self,
        traffic: &Traffic<'_>,
        servers: &[Server<'_>],
    ) -> Result<Comparison, PlanError> {
        let steps = self.monitor.steps("comparing servers", Some(2 * servers.len() as u64));
        let runs: Vec<_> = servers.iter().map(|server| server.runs(traffic, *self)).collect();
        let (found, clairvoyant) = self.search_each(traffic, servers, &runs, &steps)?;
        let answers = found.iter().filter_map(|least| least.capacity).collect();
        let capacities = curve_capacities(traffic, answers);
        let needs = runs.par_iter().zip(&found).map(|(runs, &least)| {
            Need::around(least, traffic, &**runs, &capacities).inspect(|_| steps.advance(1))
        });
        let needs = needs.collect::<Result<_, _>>()?;
        self.monitor.check()?;
        Ok(Comparison { step: step_of(traffic), clairvoyant, needs })
    }

    /// The least capacity of each server, and the bracket of hindsight. Each narrows the other.
    fn search_each(
        &self,
        traffic: &Traffic<'_>,
        servers: &[Server<'_>],
        runs: &[Box<dyn Runs + '_>],
        steps: &Steps<'_>,
    ) -> Result<(Vec<Least>, (u64, u64)), PlanError> {
        let search = |index: usize, floor, guess| {
            let effort = Effort { floor, ..Effort::thorough(traffic, &servers[index]) };
            effort.least(traffic, &*runs[index], guess).inspect(|_| steps.advance(1))
        };
        let (first, (floor, enough)) =
            rayon::join(|| search(0, 0, traffic.peak()), || traffic.hindsight(self.monitor));
        let first = first?;
        // Viewers who wait can be served by less than any schedule of the times that they asked for.
        let keeps_times = |index: usize| {
            traffic.goal.wait_ticks == 0 || !matches!(servers[index], Server::Live(_))
        };
        let guess = first.capacity.unwrap_or(enough);
        let search_next = |index| search(index, if keeps_times(index) { floor } else { 0 }, guess);
        let mut found: Vec<_> =
            (1..servers.len()).into_par_iter().map(search_next).collect::<Result<_, _>>()?;
        found.insert(0, first);
        let on_time = (0..servers.len()).filter(|&index| keeps_times(index));
        let enough = on_time.filter_map(|index| found[index].capacity).fold(enough, u64::min);
        Ok((found, (floor, enough)))
    }

    /// Only each server's least capacity, for traffic like that which gave `earlier`.
    pub fn capacities_near(
        &self,
        traffic: &Traffic<'_>,
        servers: &[Server<'_>],
        earlier: &Comparison,
    ) -> Result<Vec<Option<u64>>, PlanError> {
        let least = |(server, need): (&Server<'_>, &Need)| {
            let effort = match traffic.segments() <= EXACT_SEGMENTS {
                true => Effort { step: earlier.step, ..Effort::thorough(traffic, server) },
                false => Effort::rough(earlier.step),
            };
            let guess = need.capacity.unwrap_or(earlier.clairvoyant.1);
            Ok(effort.least(traffic, &*server.runs(traffic, *self), guess)?.capacity)
        };
        servers.iter().zip(&earlier.needs).map(least).collect()
    }
}

/// From well below the least answer to a little past the greatest, or to the peak if there is none.
fn curve_capacities(traffic: &Traffic<'_>, answers: BTreeSet<u64>) -> Vec<u64> {
    let [least, greatest] =
        [answers.first(), answers.last()].map(|end| end.copied().unwrap_or(traffic.peak()));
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
