//! The search for the least capacity that meets a target.

mod erlang;
mod runs;
mod search;
mod service;
mod target;
mod traffic;

use std::collections::BTreeSet;

use rayon::prelude::*;
use tisp_core::{MAX_DEMAND, Monitor};
use tisp_select::Policy;

pub use self::{
    erlang::ErlangEstimate,
    runs::Served,
    service::{Group, Service},
    target::Target,
    traffic::Traffic,
};
use self::{runs::Runs, search::Search};
use crate::RunError;

/// A target is out of reach if this many times the peak demand does not meet it.
pub const REACH_IN_PEAKS: u64 = 64;
/// Every capacity below the answer is tried if that takes no more than this many segments.
const PROOF_SEGMENTS: u64 = 4_000_000;
const FEWEST_PROOF_RUNS: u64 = 8;
/// On a trace with more segments, the answer is given to four significant digits.
const EXACT_SEGMENTS: usize = 20_000;
const MOST_STEPS: u64 = 10_000;
/// The evenly spaced capacities of a curve. Those next to each answer are added.
const CURVE_POINTS: u64 = 8;

/// Sets a selector up for a capacity.
pub type Recipe<'a, E> = Box<dyn Fn(u64) -> Result<Policy, E> + Sync + 'a>;

/// What capacity do these selectors need to serve this traffic?
pub struct Question<'a, E> {
    /// The requests, and how much of them is to be served.
    pub traffic: &'a Traffic<'a>,
    /// The selectors.
    pub recipes: &'a [Recipe<'a, E>],
    /// The seed of their coins.
    pub seed: u64,
    /// How often a selector that draws on chance is run at each capacity.
    pub trials: u32,
    /// Asked whether to stop.
    pub monitor: &'a Monitor,
}

/// The answer to a [`Question`].
pub struct Answer {
    /// The search tried multiples of this.
    pub step: u64,
    /// A proven bracket on the least pooled capacity at which any schedule meets the target.
    pub clairvoyant: (u64, u64),
    /// One for each selector.
    pub plans: Vec<Plan>,
}

/// What one selector needs.
pub struct Plan {
    /// The least capacity found that meets the target, if any does.
    pub capacity: Option<u64>,
    /// Whether every smaller capacity is ruled out.
    pub proven_least: bool,
    /// What is served around the answers. All plans have the same capacities.
    pub curve: Vec<Served>,
    /// Who is served at `capacity`.
    pub service: Option<Service>,
}

impl<E: From<RunError> + Send> Question<'_, E> {
    /// Searches for each selector's least capacity, and measures the curve around it.
    pub fn answer(&self) -> Result<Answer, E> {
        let Traffic { requests, objective, needed_value, .. } = *self.traffic;
        let clairvoyant =
            tisp_offline::least_capacity(requests, objective, needed_value, self.monitor);
        let step = self.step_near(clairvoyant.0);
        let runs = self.runs();
        let found: Vec<_> = (runs.par_iter())
            .map(|runs| self.least(runs, step, clairvoyant.0, clairvoyant.1))
            .collect::<Result<_, E>>()?;

        let capacities = self.curve_capacities(found.iter().filter_map(|found| found.0), step);
        let plan = |(runs, (capacity, proven_least)): (&Runs<'_, E>, (Option<u64>, bool))| {
            let (service, curve) = rayon::join(
                || capacity.filter(|&units| units > 0).map(|units| runs.service(units)).transpose(),
                || capacities.par_iter().map(|&units| runs.served(units)).collect::<Result<_, E>>(),
            );
            Ok(Plan { capacity, proven_least, curve: curve?, service: service? })
        };
        let plans = runs.par_iter().zip(found).map(plan).collect::<Result<_, E>>()?;
        Ok(Answer { step, clairvoyant, plans })
    }

    /// Only each selector's least capacity, for traffic like that which gave `earlier`.
    pub fn capacities_near(&self, earlier: &Answer) -> Result<Vec<Option<u64>>, E> {
        let least = |(runs, plan): (Runs<'_, E>, &Plan)| {
            let guess = plan.capacity.unwrap_or(earlier.clairvoyant.1);
            Ok(self.least(&runs, earlier.step, 0, guess)?.0)
        };
        self.runs().into_par_iter().zip(&earlier.plans).map(least).collect()
    }

    fn runs(&self) -> Vec<Runs<'_, E>> {
        let runs = |recipe| Runs::new(self.traffic, recipe, self.seed, self.trials, self.monitor);
        self.recipes.iter().map(runs).collect()
    }

    fn step_near(&self, capacity: u64) -> u64 {
        let mut step = self.traffic.demand_step;
        while self.traffic.requests.segments().len() > EXACT_SEGMENTS
            && capacity / step > MOST_STEPS
        {
            step *= 10;
        }
        step
    }

    /// The least capacity, and whether it is proven so. Nothing below `floor` meets the target.
    fn least(
        &self,
        runs: &Runs<'_, E>,
        step: u64,
        floor: u64,
        guess: u64,
    ) -> Result<(Option<u64>, bool), E> {
        if self.traffic.needed_value == 0 {
            return Ok((Some(0), true));
        }
        let (peak, segments) = (self.peak(), self.traffic.requests.segments().len() as u64);
        let search = Search {
            floor: floor.div_ceil(step).max(1),
            ceiling: peak.max(step).saturating_mul(REACH_IN_PEAKS).min(MAX_DEMAND) / step,
            proof_runs: (PROOF_SEGMENTS / segments).max(FEWEST_PROOF_RUNS),
        };
        let Some(found) =
            search.run(guess.div_ceil(step), |steps| runs.meets_target(steps * step))?
        else {
            return Ok((None, false));
        };
        // A coarse step may pass over the peak, which is the exact answer for a target of 100%.
        let units = found.steps * step;
        let units = if units > peak && runs.meets_target(peak)? { peak } else { units };
        let is_fine = step == self.traffic.demand_step;
        Ok((Some(units), units <= floor || found.is_proven && is_fine))
    }

    fn peak(&self) -> u64 {
        self.traffic.peak_demand.min(MAX_DEMAND.into()) as u64
    }

    /// From half the least answer to a little past the greatest, or to the peak if there is none.
    fn curve_capacities(&self, answers: impl Iterator<Item = u64>, step: u64) -> Vec<u64> {
        let answers: BTreeSet<_> = answers.collect();
        let [least, greatest] =
            [answers.first(), answers.last()].map(|end| end.copied().unwrap_or(self.peak()));
        if greatest == 0 {
            return Vec::new();
        }
        let (first, last) = (least / 2, greatest + greatest / 6);
        let spacing = step * round_up_to_1_2_5((last - first).div_ceil(step * CURVE_POINTS));
        let even = (first.div_ceil(spacing)..=last / spacing).map(|index| index * spacing);
        let beside =
            answers.iter().flat_map(|&units| [units.saturating_sub(step), units, units + step]);
        let all: BTreeSet<_> = even.chain(beside).chain([greatest]).collect();
        all.range(1..=MAX_DEMAND).copied().collect()
    }
}

fn round_up_to_1_2_5(number: u64) -> u64 {
    let power = 10_u64.pow(number.max(1).ilog10());
    [1, 2, 5]
        .map(|digit| digit * power)
        .into_iter()
        .find(|&round| round >= number)
        .unwrap_or(10 * power)
}
