//! The same estimate on a stream, where the outcomes of the picks run side by side.
//!
//! A branch decides each piece on a copy of itself. If it makes a pick there, it does so again for
//! each other outcome, and the copies take its place.

use tisp_core::{Batch, Keyed, parallel};
use tisp_select::{Coins, Decider, Draws, Policy};

use super::{Expectation, MAX_OUTCOMES, mean::Mean, sample::Sample};
use crate::{Outcome, Piece, RunError, Tally, guarded};

/// A branch that has accepted more is too large to copy, and samples its later picks. So does a
/// trial with no pick in this many times as many requests.
const MAX_COPIED_REQUESTS: u64 = 4096;
const WAIT_FOR_PICK_IN_COPIES: u64 = 16;

/// Trials of one selector on a stream.
pub struct StreamEstimator {
    policy: Policy,
    seed: u64,
    /// For each trial, the branches on each resource, by its number.
    trials: Vec<Vec<Vec<Branch>>>,
    offered: Tally,
}

struct Branch {
    decider: Box<dyn Decider>,
    coins: Coins,
    probability: Mean,
    tally: Tally,
}

impl StreamEstimator {
    /// With no trials, the estimate is that of the timed one.
    pub fn new(policy: &Policy, seed: u64, trials: u64) -> Self {
        let trials = (0..trials).map(|_| Vec::new()).collect();
        Self { policy: policy.clone(), seed, trials, offered: Tally::default() }
    }

    /// Decides the next piece in every trial.
    pub fn advance(&mut self, piece: &Piece) -> Result<(), RunError> {
        let (policy, seed, requests) = (&self.policy, self.seed, &piece.trace.requests);
        let may_wait = self.offered.accepted < WAIT_FOR_PICK_IN_COPIES * MAX_COPIED_REQUESTS;
        let offered = Tally::of_all(requests, piece.range.clone(), policy.conditions().objective);
        self.offered = self.offered.plus(offered);
        let has_picked = |trial: &[Vec<Branch>]| trial.iter().any(|own| own.len() > 1);
        // Without picks, the first trial is the same as the timed one.
        if !may_wait && matches!(&self.trials[..], [only] if !has_picked(only)) {
            self.trials.clear();
        }
        if self.trials.is_empty() {
            return Ok(());
        }

        let resource_of = |index: usize| requests.request(index).resource();
        let keys = piece.range.clone().map(|index| Keyed::new(resource_of(index), 0, index));
        let order: Vec<_> = Keyed::order(keys).collect();
        let batches: Vec<_> = (order.chunk_by(|&a, &b| resource_of(a) == resource_of(b)))
            .map(|own| (resource_of(own[0]), requests.select(own.iter().copied())))
            .collect();
        let advance = |(number, trial): (usize, &mut Vec<Vec<Branch>>)| {
            let may_pick = may_wait || has_picked(trial);
            for &(resource, ref batch) in &batches {
                let draws = Draws { seed, trial: number as u64, resource };
                trial.resize_with(trial.len().max(resource as usize + 1), Vec::new);
                let mut old = std::mem::take(&mut trial[resource as usize]);
                if old.is_empty() {
                    old.push(Branch::new(policy, draws));
                }
                let mut room =
                    if may_pick { MAX_OUTCOMES.saturating_sub(old.len() as u64) } else { 0 };
                let mut new: Vec<_> = old
                    .into_iter()
                    .flat_map(|branch| branch.decide(policy, batch, &mut room))
                    .collect();
                if let Some(past) = piece.past {
                    new.iter_mut().for_each(|branch| branch.decider.forget_before(past));
                }
                trial[resource as usize] = new;
            }
        };
        guarded(policy, || drop(parallel::map(self.trials.iter_mut().enumerate(), advance)))
    }

    /// The estimate, given how the `timed` trial went.
    pub fn finish(self, timed: &Outcome) -> Expectation {
        let sample = |trial: &Vec<Vec<Branch>>| {
            let each = trial
                .iter()
                .flatten()
                .map(|own| Sample::of(own.tally, own.probability, &own.coins));
            each.fold(Sample::default(), Sample::plus)
        };
        let mut samples: Vec<_> = self.trials.iter().map(sample).collect();
        if samples.is_empty() {
            samples.push(Sample::weighted(timed.tally, Mean::whole(1), timed.sampled));
        }
        // What one request can displace is not known without the whole trace.
        Expectation::of(&samples, self.offered, self.offered)
    }
}

impl Branch {
    fn new(policy: &Policy, draws: Draws) -> Self {
        Self {
            decider: policy.start(),
            coins: draws.walking_picks(),
            probability: Mean::whole(1),
            tally: Tally::default(),
        }
    }

    /// What it has become after `batch`. There is `room` for this many more branches.
    fn decide(mut self, policy: &Policy, batch: &Batch, room: &mut u64) -> Vec<Self> {
        let mut accepted = vec![false; batch.len()];
        let mut run = |decider: &mut dyn Decider, coins: &mut Coins| {
            decider.decide(batch, 0, &mut accepted, coins);
            let mut revocations = Vec::new();
            decider.resource().take_revocations(&mut revocations);
            self.tally
                .plus(Tally::of(batch, 0, &accepted, policy.conditions().objective))
                .after(&revocations)
        };
        if *room > 0 && self.tally.accepted <= MAX_COPIED_REQUESTS {
            let mut outcomes = Vec::new();
            let is_complete = self.coins.for_each_outcome(|coins| {
                let mut decider = self.decider.fork();
                let tally = run(decider.as_mut(), coins);
                let probability = self.probability.times(Mean::probability(coins));
                outcomes.push(Self { decider, coins: coins.clone(), probability, tally });
                (outcomes.len() + coins.fractions().count()) as u64 <= *room
            });
            if is_complete {
                *room -= outcomes.len() as u64 - 1;
                return outcomes;
            }
            *room = 0;
        }
        self.coins.stop_walking();
        self.tally = run(self.decider.as_mut(), &mut self.coins);
        vec![self]
    }
}
