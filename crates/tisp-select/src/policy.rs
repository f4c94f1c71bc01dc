//! A selector that is set up and ready to run.

use std::sync::Arc;

use tisp_core::{Batch, Shape};

use crate::{Conditions, Decider, Group, PredictionErrors, ProofCase};

/// A selector with its parameters and conditions settled. Each run starts from a copy of it.
#[derive(Clone)]
pub struct Policy {
    pub(crate) name: String,
    pub(crate) settings: Vec<(String, String)>,
    pub(crate) from_whole_trace: Vec<String>,
    pub(crate) revokes: bool,
    pub(crate) group: Option<Group>,
    pub(crate) conditions: Conditions,
    pub(crate) prototype: Arc<dyn Decider>,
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

    /// The keys of the settings that were worked out from the whole trace.
    pub fn from_whole_trace(&self) -> &[String] {
        &self.from_whole_trace
    }

    /// As [`Selector::flips_are_local`](crate::Selector::flips_are_local).
    pub fn flips_are_local(&self) -> bool {
        self.prototype.flips_are_local()
    }

    /// Whether it may drop what it accepted.
    #[inline]
    pub fn revokes(&self) -> bool {
        self.revokes
    }

    /// `None` if it plays by the paper's rules.
    pub fn group(&self) -> Option<Group> {
        self.group
    }

    /// The conditions that it was set up for.
    pub fn conditions(&self) -> &Conditions {
        &self.conditions
    }

    /// The ratio proven for `requests`, whose shape is `shape`, if they meet the conditions of a
    /// proof.
    pub fn proven_ratio(&self, requests: &Batch, shape: &Shape) -> Option<f64> {
        self.proven_ratio_given(requests, shape, PredictionErrors::default())
    }

    /// The same, where the `errors` of the predictions are known.
    pub fn proven_ratio_given(
        &self,
        requests: &Batch,
        shape: &Shape,
        errors: PredictionErrors,
    ) -> Option<f64> {
        if requests.is_empty() || requests.has_demands() {
            return None;
        }
        self.prototype.guarantee(&ProofCase {
            requests,
            shape,
            conditions: &self.conditions,
            errors,
        })
    }

    /// A fresh run on one resource.
    pub fn start(&self) -> Box<dyn Decider> {
        self.prototype.fork()
    }
}
