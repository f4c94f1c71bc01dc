//! One trial of one selector over all resources.

use tisp_core::{Batch, Tick};

use crate::{Axis, Coins, Draws, Policy};

/// One trial. Each resource has its own selector and coins, so none depends on the others.
pub struct Session {
    policy: Policy,
    draws: Draws,
    /// By resource number, made when first asked for.
    axes: Vec<Option<(Axis, Coins)>>,
    /// Where [`forget_before`](Self::forget_before) goes on.
    next_to_forget: usize,
}

impl Session {
    /// Trial number `trial` under `seed`.
    pub fn new(policy: &Policy, seed: u64, trial: u64) -> Self {
        Self {
            policy: policy.clone(),
            draws: Draws::new(seed, trial),
            axes: Vec::new(),
            next_to_forget: 0,
        }
    }

    /// Decides all of `batch`, and says for each request whether it was accepted.
    pub fn decide_all(&mut self, batch: &Batch) -> Vec<bool> {
        let mut accepted = vec![false; batch.len()];
        self.decide(batch, 0, &mut accepted);
        accepted
    }

    /// Decides the requests of `batch` from `first` on, one for each place in `accepted`.
    #[inline]
    pub fn decide(&mut self, batch: &Batch, mut first: usize, mut accepted: &mut [bool]) {
        while !accepted.is_empty() {
            let resource = batch.request(first).resource();
            let differs = |offset: &usize| batch.request(first + offset).resource() != resource;
            let other = batch.has_resources().then(|| (1..accepted.len()).find(differs)).flatten();
            let (run, rest) = accepted.split_at_mut(other.unwrap_or(accepted.len()));
            let (axis, coins) = self.axis(resource);
            axis.decide(batch, first, run, coins);
            (first, accepted) = (first + run.len(), rest);
        }
    }

    /// Frees what lies before `time` on up to `most` resources, taking them in turn from call to call.
    pub fn forget_before(&mut self, time: Tick, most: usize) {
        for _ in 0..most.min(self.axes.len()) {
            self.next_to_forget = (self.next_to_forget + 1) % self.axes.len();
            if let Some((axis, _)) = &mut self.axes[self.next_to_forget] {
                axis.forget_before(time);
            }
        }
    }

    /// Whether the selector has drawn on chance, so that another trial might go differently.
    pub fn has_sampled(&self) -> bool {
        self.axes.iter().flatten().any(|(_, coins)| coins.has_sampled())
    }

    #[inline]
    fn axis(&mut self, resource: u32) -> &mut (Axis, Coins) {
        if self.axes.len() <= resource as usize {
            self.axes.resize_with(resource as usize + 1, || None);
        }
        self.axes[resource as usize].get_or_insert_with(|| {
            (self.policy.start(), Draws { resource, ..self.draws }.sampled())
        })
    }
}
