//! The same estimate on a stream, where the outcomes of the picks run side by side.
//!
//! A stream cannot be replayed, so each outcome is a branch with its own copy of the selector. A
//! branch decides each piece on a copy of itself. If it makes a pick there, it decides the piece
//! again for each other outcome, and the copies take its place.

use std::ops::Range;

use rayon::prelude::*;
use tisp_core::{Batch, Tick};
use tisp_select::{Coins, Decider, Draws, Policy};

use super::{Expectation, MAX_OUTCOMES, maybe_exact::MaybeExact, sample::Sample};
use crate::{Outcome, Piece, RunError, Tally, guarded};

/// A branch that has accepted more requests is too slow to copy for each piece, so it samples its
/// later picks.
const MAX_COPIED_REQUESTS: u64 = 4096;
/// A trial that has made no pick in this many requests is taken to make none, and stops copying.
const PICK_WITHIN_REQUESTS: u64 = 16 * MAX_COPIED_REQUESTS;

/// Trials of one selector on a stream.
pub struct StreamEstimator {
    policy: Policy,
    seed: u64,
    trials: Vec<BranchedTrial>,
    offered: Tally,
}

#[derive(Default)]
struct BranchedTrial {
    /// The branches on each resource, by its number.
    by_resource: Vec<Vec<Branch>>,
}

/// One outcome of the picks so far, on one resource.
struct Branch {
    decider: Box<dyn Decider>,
    coins: Coins,
    probability: MaybeExact,
    tally: Tally,
}

impl StreamEstimator {
    /// With no trials, the estimate is that of the timed one.
    pub fn new(policy: &Policy, seed: u64, trials: u64) -> Self {
        let trials = (0..trials).map(|_| BranchedTrial::default()).collect();
        Self { policy: policy.clone(), seed, trials, offered: Tally::default() }
    }

    /// Decides the next piece in every trial.
    pub fn advance(&mut self, piece: &Piece) -> Result<(), RunError> {
        let (policy, seed, requests) = (&self.policy, self.seed, &piece.trace.requests);
        let is_early = self.offered.accepted < PICK_WITHIN_REQUESTS;
        let offered = Tally::of_all(requests, piece.range.clone(), policy.conditions().objective);
        self.offered = self.offered.plus(offered);
        // Without picks, the first trial is the same as the timed one.
        if !is_early && matches!(&self.trials[..], [only] if !only.has_picked()) {
            self.trials.clear();
        }
        if self.trials.is_empty() {
            return Ok(());
        }

        let batches = split_by_resource(requests, piece.range.clone());
        let advance = |(number, trial): (usize, &mut BranchedTrial)| {
            let may_branch = is_early || trial.has_picked();
            for &(resource, ref batch) in &batches {
                let draws = Draws { seed, trial: number as u64, resource };
                trial.decide(policy, draws, batch, may_branch);
                if let Some(past) = piece.past {
                    trial.forget_before(resource, past);
                }
            }
        };
        guarded(policy, || self.trials.par_iter_mut().enumerate().with_max_len(1).for_each(advance))
    }

    /// The estimate, given how the `timed` trial went.
    pub fn finish(self, timed: &Outcome) -> Expectation {
        let mut samples: Vec<_> = self.trials.iter().map(BranchedTrial::sample).collect();
        if samples.is_empty() {
            samples.push(Sample::weighted(timed.tally, MaybeExact::whole(1), timed.sampled));
        }
        // What one request can displace is not known without the whole trace.
        Expectation::of(&samples, self.offered, self.offered)
    }
}

/// Each resource that has requests in `range`, with those requests in order.
fn split_by_resource(requests: &Batch, range: Range<usize>) -> Vec<(u32, Batch)> {
    let resource_of = |index: usize| requests.request(index).resource();
    let mut order: Vec<_> = range.collect();
    order.sort_by_key(|&index| resource_of(index));
    (order.chunk_by(|&a, &b| resource_of(a) == resource_of(b)))
        .map(|indices| (resource_of(indices[0]), requests.select(indices.iter().copied())))
        .collect()
}

impl BranchedTrial {
    fn has_picked(&self) -> bool {
        self.by_resource.iter().any(|branches| branches.len() > 1)
    }

    /// Decides `batch` in every branch on the resource of `draws`.
    fn decide(&mut self, policy: &Policy, draws: Draws, batch: &Batch, may_branch: bool) {
        let resource = draws.resource as usize;
        self.by_resource.resize_with(self.by_resource.len().max(resource + 1), Vec::new);
        let branches = &mut self.by_resource[resource];
        if branches.is_empty() {
            branches.push(Branch::new(policy, draws));
        }
        let mut room =
            if may_branch { MAX_OUTCOMES.saturating_sub(branches.len() as u64) } else { 0 };
        let old = std::mem::take(branches).into_iter();
        branches.extend(old.flat_map(|branch| branch.decide(policy, batch, &mut room)));
    }

    fn forget_before(&mut self, resource: u32, time: Tick) {
        for branch in &mut self.by_resource[resource as usize] {
            branch.decider.forget_before(time);
        }
    }

    fn sample(&self) -> Sample {
        (self.by_resource.iter().flatten())
            .map(|branch| Sample::of(branch.tally, branch.probability, &branch.coins))
            .fold(Sample::default(), Sample::plus)
    }
}

impl Branch {
    fn new(policy: &Policy, draws: Draws) -> Self {
        Self {
            decider: policy.start(),
            coins: draws.walking_picks(),
            probability: MaybeExact::whole(1),
            tally: Tally::default(),
        }
    }

    /// Decides `batch`, and returns a branch for each outcome of the picks in it. They use up
    /// `room`. If that does not suffice, the picks are sampled, and it stays one branch.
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
                let probability = self.probability.times(MaybeExact::probability(coins));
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
