//! One trial of one selector over all resources.

use tisp_core::{Batch, Segment, Tick};

use crate::{Coins, Decider, Draws, Policy, Revocation};

/// One resource forgets its past for every this many requests. That costs about ten decisions, and
/// so adds about 4% to their time.
const REQUESTS_PER_FORGETTING: usize = 256;

/// One trial. Each resource has its own selector and coins, so none depends on the others.
pub struct Trial {
    policy: Policy,
    draws: Draws,
    /// By resource number, made when first asked for.
    deciders: Vec<Option<(Box<dyn Decider>, Coins)>>,
    /// The resource that last had its turn in [`forget_before`](Self::forget_before).
    last_to_forget: usize,
    requests_since_forgetting: usize,
    decided: u64,
    revocations: Vec<Revocation>,
}

impl Trial {
    /// Trial number `trial` under `seed`.
    pub fn new(policy: &Policy, seed: u64, trial: u64) -> Self {
        Self {
            policy: policy.clone(),
            draws: Draws::new(seed, trial),
            deciders: Vec::new(),
            last_to_forget: 0,
            requests_since_forgetting: 0,
            decided: 0,
            revocations: Vec::new(),
        }
    }

    /// Decides all of `batch`, and says for each request whether it is held at the end.
    pub fn decide_all(&mut self, batch: &Batch) -> Vec<bool> {
        let mut accepted = vec![false; batch.len()];
        self.decide(batch, 0, &mut accepted);
        self.strike_revoked(&mut accepted);
        accepted
    }

    /// Takes the revocations, and clears the flags of their victims in `accepted`, which has one
    /// for each of the latest requests.
    pub fn strike_revoked(&mut self, accepted: &mut [bool]) {
        let first = self.decided - accepted.len() as u64;
        for revocation in self.take_revocations().filter(|revocation| revocation.number >= first) {
            accepted[(revocation.number - first) as usize] = false;
        }
    }

    /// The revocations since the last call, in order. They pile up until then.
    pub fn take_revocations(&mut self) -> std::vec::Drain<'_, Revocation> {
        self.revocations.drain(..)
    }

    /// The number of the next request.
    #[inline]
    pub fn decided(&self) -> u64 {
        self.decided
    }

    /// Ends the held request `number` early, and frees what its `segments` have from `time` on.
    ///
    /// The request must end after `time`, which must not lie in the forgotten past. The capacity
    /// must not be pinned.
    pub fn release(
        &mut self,
        resource: u32,
        number: u64,
        segments: &[Segment],
        demand: u64,
        time: Tick,
    ) {
        self.decider(resource).0.resource().release(number, segments, demand, time);
    }

    /// Decides the requests of `batch` from `first` on, one for each place in `accepted`.
    pub fn decide(&mut self, batch: &Batch, mut first: usize, mut accepted: &mut [bool]) {
        self.requests_since_forgetting += accepted.len();
        while !accepted.is_empty() {
            let resource = batch.request(first).resource();
            let (run, rest) = accepted.split_at_mut(on_one_resource(batch, first, accepted.len()));
            if self.policy.revokes() {
                self.decide_revoking(resource, batch, first, run);
            } else {
                let (decider, coins) = self.decider(resource);
                decider.decide(batch, first, run, coins);
            }
            self.decided += run.len() as u64;
            (first, accepted) = (first + run.len(), rest);
        }
    }

    fn decide_revoking(&mut self, resource: u32, batch: &Batch, first: usize, run: &mut [bool]) {
        let (number, mut revocations) = (self.decided, std::mem::take(&mut self.revocations));
        let (decider, coins) = self.decider(resource);
        decider.resource().number_from(number);
        decider.decide(batch, first, run, coins);
        decider.resource().take_revocations(&mut revocations);
        self.revocations = revocations;
    }

    /// Frees what lies before `time`. The resources take turns, at a pace that follows the requests
    /// decided, so this may be called after each.
    #[inline]
    pub fn forget_before(&mut self, time: Tick) {
        let turns = self.requests_since_forgetting / REQUESTS_PER_FORGETTING;
        self.requests_since_forgetting %= REQUESTS_PER_FORGETTING;
        for _ in 0..turns.min(self.deciders.len()) {
            self.last_to_forget = (self.last_to_forget + 1) % self.deciders.len();
            if let Some((decider, _)) = &mut self.deciders[self.last_to_forget] {
                decider.forget_before(time);
            }
        }
    }

    /// Whether the selector has drawn on chance, so that another trial might go differently.
    pub fn has_sampled(&self) -> bool {
        self.deciders.iter().flatten().any(|(_, coins)| coins.has_sampled())
    }

    /// Whether it has drawn a [`pick`](Coins::pick), which may have shaped the whole trial.
    pub fn has_sampled_a_pick(&self) -> bool {
        self.deciders.iter().flatten().any(|(_, coins)| coins.has_sampled_a_pick())
    }

    #[inline]
    fn decider(&mut self, resource: u32) -> &mut (Box<dyn Decider>, Coins) {
        if self.deciders.len() <= resource as usize {
            self.deciders.resize_with(resource as usize + 1, || None);
        }
        self.deciders[resource as usize].get_or_insert_with(|| {
            (self.policy.start(), Draws { resource, ..self.draws }.sampled())
        })
    }
}

/// How many requests in a row, from `first` on and at `most`, are for the same resource.
#[inline]
fn on_one_resource(batch: &Batch, first: usize, most: usize) -> usize {
    if !batch.has_resources() {
        return most;
    }
    let resource = batch.request(first).resource();
    (1..most).find(|offset| batch.request(first + offset).resource() != resource).unwrap_or(most)
}
