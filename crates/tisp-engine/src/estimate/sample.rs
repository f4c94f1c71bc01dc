//! From the outcomes of trials to an expectation.

use tisp_select::Coins;

use super::{Estimate, maybe_exact::MaybeExact};
use crate::Tally;

/// What a selector accepts on average over its coins.
#[derive(Clone, Debug, PartialEq)]
pub struct Expectation {
    /// The trials behind the estimates. 1 if they are exact.
    pub trials: u64,
    /// The runs that they took, one for each outcome on each resource.
    pub runs: u64,
    /// The number of requests.
    pub accepted: Estimate,
    /// Their value under the objective.
    pub value: Estimate,
    /// The number of requests that are accepted and then dropped.
    pub revoked: Estimate,
    /// How much of them has been played by then.
    pub played_ticks: Estimate,
    /// The most valuable schedule that came up, if it was asked for.
    pub best_schedule: Vec<bool>,
    /// The probability that each request is accepted, resource by resource, if it was asked for.
    pub chances: Vec<Vec<f64>>,
}

/// One trial's mean over the outcomes that it ran.
#[derive(Clone, Copy, Default)]
pub(super) struct Sample {
    accepted: MaybeExact,
    pub value: MaybeExact,
    revoked: MaybeExact,
    played_ticks: MaybeExact,
    pub runs: u64,
    /// The probability of the likeliest outcome in which a draw was sampled. It scales how much one
    /// draw that went another way could change the mean.
    sampled_share: Option<f64>,
    has_sampled_a_pick: bool,
}

impl Sample {
    /// One outcome, which `coins` led to.
    pub fn of(tally: Tally, probability: MaybeExact, coins: &Coins) -> Self {
        Self {
            has_sampled_a_pick: coins.has_sampled_a_pick(),
            ..Self::weighted(tally, probability, coins.has_sampled())
        }
    }

    /// An outcome that reached `tally`, weighted by its `probability`.
    pub fn weighted(tally: Tally, probability: MaybeExact, is_sampled: bool) -> Self {
        Self {
            accepted: probability.times(MaybeExact::whole(tally.accepted.into())),
            value: probability.times(MaybeExact::whole(tally.value)),
            revoked: probability.times(MaybeExact::whole(tally.revoked.into())),
            played_ticks: probability.times(MaybeExact::whole(tally.played_ticks)),
            runs: 1,
            sampled_share: is_sampled.then(|| probability.get()),
            has_sampled_a_pick: false,
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            accepted: self.accepted.plus(other.accepted),
            value: self.value.plus(other.value),
            revoked: self.revoked.plus(other.revoked),
            played_ticks: self.played_ticks.plus(other.played_ticks),
            runs: self.runs + other.runs,
            sampled_share: self
                .sampled_share
                .into_iter()
                .chain(other.sampled_share)
                .reduce(f64::max),
            has_sampled_a_pick: self.has_sampled_a_pick || other.has_sampled_a_pick,
        }
    }

    pub fn is_sampled(self) -> bool {
        self.sampled_share.is_some()
    }
}

impl Expectation {
    /// From at least one trial on requests that add up to `offered`. A flip that went another way
    /// is taken to change no more than `flip_reach`.
    pub(super) fn of(samples: &[Sample], offered: Tally, flip_reach: Tally) -> Self {
        let is_exact = !samples[0].is_sampled();
        let share = samples.iter().filter_map(|sample| sample.sampled_share).fold(0.0, f64::max);
        let has_sampled_a_pick = samples.iter().any(|sample| sample.has_sampled_a_pick);
        let reach = if has_sampled_a_pick { offered } else { flip_reach };
        let estimate = |measure: fn(&Sample) -> MaybeExact, most: f64, reach: f64| {
            if is_exact {
                return Estimate::of_all_outcomes(measure(&samples[0]));
            }
            let values: Vec<_> = samples.iter().map(|sample| measure(sample).get()).collect();
            Estimate::of_samples(&values, most, share * reach.min(most))
        };
        Self {
            trials: if is_exact { 1 } else { samples.len() as u64 },
            runs: samples.iter().map(|sample| sample.runs).sum(),
            accepted: estimate(
                |sample| sample.accepted,
                offered.accepted as f64,
                reach.accepted as f64,
            ),
            value: estimate(|sample| sample.value, offered.value as f64, reach.value as f64),
            revoked: estimate(
                |sample| sample.revoked,
                offered.accepted as f64,
                reach.accepted as f64,
            ),
            // The total length is not known here, so this interval rests on the trials alone.
            played_ticks: estimate(|sample| sample.played_ticks, f64::INFINITY, 0.0),
            best_schedule: Vec::new(),
            chances: Vec::new(),
        }
    }

    /// Whether every outcome was run, so that nothing is estimated.
    pub fn is_exact(&self) -> bool {
        self.value.is_exact()
    }
}
