//! How likely a selector is to accept each request: exactly if that is cheap, else from replicas.

use std::ops::Range;

use tisp_core::Batch;
use tisp_select::{Coins, Draws, Policy};

/// Room for a pick among all 65 classes of length, or a few of them with coins besides.
const MOST_PICKS: u64 = 128;

/// A mean, and how well it is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Estimate {
    pub(super) mean: f64,
    standard_error: f64,
    /// What one more sample unlike those seen might add to the mean. `None` if that is exact.
    resolution: Option<f64>,
}

impl Estimate {
    pub(super) fn exactly(mean: f64) -> Self {
        Self { mean, standard_error: 0.0, resolution: None }
    }

    pub(super) fn from_samples(samples: &[f64]) -> Self {
        let count = samples.len() as f64;
        let mean = samples.iter().sum::<f64>() / count;
        let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
        let standard_error = (squares / (count - 1.0).max(1.0) / count).sqrt();
        // Weighting by a pick's probability can leave every sample far below one request.
        let largest = samples.iter().copied().fold(0.0, f64::max);
        let step = if largest > 0.0 { largest.min(1.0) } else { 1.0 };
        Self { mean, standard_error, resolution: Some(step / count) }
    }

    pub(super) fn is_exact(self) -> bool {
        self.resolution.is_none()
    }

    /// The least and greatest mean within `deviations` standard errors.
    pub(super) fn range(self, deviations: f64) -> (f64, f64) {
        // As in Wilson's interval, this allows for outcomes too rare to have been seen.
        let unseen = deviations.powi(2) * self.resolution.unwrap_or(0.0);
        let margin = deviations * self.standard_error + unseen;
        ((self.mean - margin).max(0.0), self.mean + margin)
    }
}

/// What a selector does with one trace.
pub(super) struct Expectation {
    /// The probability that each request is accepted.
    pub(super) chances: Vec<f64>,
    /// The number accepted.
    pub(super) accepted: Estimate,
}

impl Expectation {
    /// Runs every outcome if they are no more than `replicas`, and else samples that many.
    pub(super) fn of(policy: &Policy, requests: &Batch, seed: u64, replicas: u64) -> Self {
        let mut runs_left = replicas;
        Self::exact(policy, requests, &mut runs_left)
            .unwrap_or_else(|| Self::sampled(policy, requests, seed, 0..replicas))
    }

    /// Runs every outcome, unless that takes more runs than are left.
    pub(super) fn exact(policy: &Policy, requests: &Batch, runs_left: &mut u64) -> Option<Self> {
        let mut chances = vec![0.0; requests.len()];
        let mean = add_outcomes(policy, requests, Draws::walking_all(), runs_left, &mut chances)?;
        Some(Self { chances, accepted: Estimate::exactly(mean) })
    }

    /// Samples the flips once for each of `trials`. Picks are still weighted, if they are few.
    pub(super) fn sampled(
        policy: &Policy,
        requests: &Batch,
        seed: u64,
        trials: Range<u64>,
    ) -> Self {
        let with = |coins: fn(Draws) -> Coins| {
            let mut chances = vec![0.0; requests.len()];
            let run = |trial| {
                let (coins, mut runs_left) = (coins(Draws::new(seed, trial)), MOST_PICKS);
                add_outcomes(policy, requests, coins, &mut runs_left, &mut chances)
            };
            let means = trials.clone().map(run).collect::<Option<Vec<_>>>()?;
            chances.iter_mut().for_each(|chance| *chance /= means.len() as f64);
            Some(Self { chances, accepted: Estimate::from_samples(&means) })
        };
        with(Draws::walking_picks).or_else(|| with(Draws::sampled)).expect("one outcome each")
    }

    /// Whether chance plays no part in the decisions.
    pub(super) fn is_certain(&self) -> bool {
        self.accepted.is_exact()
            && self.chances.iter().all(|&chance| chance == 0.0 || chance == 1.0)
    }
}

/// Adds to `chances` over the outcomes that `coins` walks, and returns the mean number accepted.
fn add_outcomes(
    policy: &Policy,
    requests: &Batch,
    mut coins: Coins,
    runs_left: &mut u64,
    chances: &mut [f64],
) -> Option<f64> {
    let mut mean = 0.0;
    let is_complete = policy.walk(requests, &mut coins, |accepted, coins| {
        let probability = coins.probability();
        for (chance, _) in chances.iter_mut().zip(accepted).filter(|(_, taken)| **taken) {
            *chance += probability;
            mean += probability;
        }
        *runs_left = runs_left.saturating_sub(1);
        *runs_left > 0
    });
    is_complete.then_some(mean)
}
