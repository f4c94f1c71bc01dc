//! A selector that is set up and ready to run.

use std::sync::Arc;

use tisp_core::{Batch, Objective, Shape};

use crate::{Axis, Coins, Conditions, axis::Driver};

/// A selector with its parameters and conditions settled. Each run starts from a copy of it.
#[derive(Clone)]
pub struct Policy {
    pub(crate) name: String,
    pub(crate) settings: Vec<(String, String)>,
    pub(crate) conditions: Conditions,
    pub(crate) prototype: Arc<dyn Driver>,
}

impl Policy {
    /// The selector as the user named it, with the parameters given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value of each parameter, defaults included, in the user's units.
    pub fn settings(&self) -> &[(String, String)] {
        &self.settings
    }

    /// The conditions that it was set up for.
    pub fn conditions(&self) -> &Conditions {
        &self.conditions
    }

    /// The ratio proven for `requests`, whose shape is `shape`, if they meet the conditions of a proof.
    pub fn proven_ratio(&self, requests: &Batch, shape: &Shape) -> Option<f64> {
        let Conditions { capacity, objective, .. } = self.conditions;
        let is_papers_model = capacity.units() == 1 && objective == Objective::Count;
        let applies = is_papers_model && !requests.is_empty() && !requests.has_demands();
        applies.then(|| self.prototype.proven_ratio(shape)).flatten()
    }

    /// A fresh run on one resource.
    pub fn start(&self) -> Axis {
        Axis::new(self.prototype.fork(), &self.conditions)
    }

    /// Runs `requests`, all on one resource, once for each outcome that `coins` walks.
    ///
    /// `visit` gets the fate of each request and the coins, which know the outcome's probability.
    /// It returns whether to go on, and this returns whether every outcome was visited.
    pub fn walk(
        &self,
        requests: &Batch,
        coins: &mut Coins,
        mut visit: impl FnMut(&[bool], &Coins) -> bool,
    ) -> bool {
        let mut accepted = vec![false; requests.len()];
        loop {
            self.start().decide(requests, 0, &mut accepted, coins);
            let go_on = visit(&accepted, coins);
            if !coins.next_outcome() {
                return true;
            }
            if !go_on {
                return false;
            }
        }
    }
}
