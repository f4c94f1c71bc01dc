//! The random family of traces behind Theorems 6 and 13.

use rayon::prelude::*;
use tisp_core::{Batch, Monitor, Shape};
use tisp_engine::Dice;
use tisp_engine::{Estimate, Estimator, Expectation, by_resource};
use tisp_select::Policy;

use super::{Forced, Segments, attack::Claim, chances::MOST_PICK_OUTCOMES};

/// A family of up to this many requests is scored on all its draws.
const MOST_REQUESTS_WALKED: usize = 12;
/// The runs that an exact score may take, over all draws and all the selector's outcomes.
const MOST_RUNS_WALKED: u64 = 100_000;
/// Otherwise the score is the mean over this many draws, unless the user gives a number.
const SAMPLED_DRAWS: u64 = 2048;

/// A fair coin makes each request but the last good or bad, and a bad one conflicts with all that
/// follow. The optimum is the good ones, and no selector expects more than 2.
#[derive(Clone, Copy)]
pub(super) struct RandomFamily {
    pub(super) requests: usize,
    /// Makes the requests from which of them are good.
    pub(super) layout: fn(&[bool]) -> Vec<Segments>,
}

/// The number that a selector is expected to accept of one trace, and its proven ratio there.
type Score = (f64, Option<f64>);

impl RandomFamily {
    pub(super) fn draw(self, seed: u64) -> Batch {
        let mut dice = Dice::new(seed, b"workload");
        self.trace((1..self.requests).map(|_| dice.below(2) == 1))
    }

    pub(super) fn measure(
        self,
        policy: &Policy,
        seed: u64,
        draws: Option<u64>,
        monitor: &Monitor,
    ) -> Forced {
        let exact_scores = self.score_every_draw(policy);
        let is_exact = exact_scores.is_some();
        let scores = exact_scores.unwrap_or_else(|| {
            self.score_sampled_draws(policy, seed, draws.unwrap_or(SAMPLED_DRAWS), monitor)
        });
        let (means, bounds): (Vec<_>, Vec<_>) = scores.into_iter().unzip();
        let most = self.requests as f64;
        let sampled = Estimate::of_samples(&means, most, most);
        let optimum = (self.requests + 1) as f64 / 2.0;
        Forced {
            requests: self.requests,
            max_segments: Shape::of(&self.draw(seed)).max_segments(),
            found: Vec::new(),
            trials: if is_exact { 1 } else { means.len() as u64 },
            optimum,
            accepted: if is_exact { Estimate::exact(sampled.mean) } else { sampled },
            claim: Some(Claim::approaching(self.requests as f64 / 6.0, optimum / 2.0)),
            is_built_on_samples: false,
            // A bound on the ratio of the means needs one on every draw.
            proven_upper: bounds.into_iter().try_fold(0.0, |most, bound| Some(bound?.max(most))),
        }
    }

    /// The exact score of every draw, unless that takes too many runs.
    fn score_every_draw(self, policy: &Policy) -> Option<Vec<Score>> {
        let coins = (self.requests <= MOST_REQUESTS_WALKED).then_some(self.requests - 1)?;
        let mut runs_left = MOST_RUNS_WALKED;
        let score_one = |number: u64| {
            let requests = self.trace((0..coins).map(|coin| number >> coin & 1 == 1));
            let exact = Estimator::new(policy, &by_resource(&requests), 0).exactly(runs_left)?;
            runs_left = runs_left.checked_sub(exact.runs)?;
            Some(score(policy, &requests, &exact))
        };
        (0..1 << coins).map(score_one).collect()
    }

    fn score_sampled_draws(
        self,
        policy: &Policy,
        seed: u64,
        draws: u64,
        monitor: &Monitor,
    ) -> Vec<Score> {
        let first_draw = Dice::new(seed, b"workload").below(u64::MAX);
        let score_one = |trial: u64| {
            let requests = self.draw(first_draw.wrapping_add(trial));
            let resources = by_resource(&requests);
            let estimator = Estimator {
                trials: Some(trial..trial + 1),
                most_pick_outcomes: MOST_PICK_OUTCOMES,
                ..Estimator::new(policy, &resources, seed)
            };
            score(policy, &requests, &estimator.sample())
        };
        (0..draws).into_par_iter().filter(|_| !monitor.is_cancelled()).map(score_one).collect()
    }

    fn trace(self, coins: impl Iterator<Item = bool>) -> Batch {
        Batch::from_bounds((self.layout)(&coins.chain([true]).collect::<Vec<_>>()))
    }
}

fn score(policy: &Policy, requests: &Batch, expectation: &Expectation) -> Score {
    (expectation.accepted.mean, policy.proven_ratio(requests, &Shape::of(requests)))
}
