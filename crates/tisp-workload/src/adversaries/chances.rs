//! How likely a selector is to accept each request: exactly if that is cheap, else from replicas.
//!
//! A *replica* is one run of the selector, with coins of its own.

use tisp_core::Batch;
use tisp_engine::{Estimator, Expectation, by_resource};
use tisp_select::Policy;

/// A replica runs every outcome of the picks, up to this many. That leaves room for a pick among
/// all 65 classes of length.
pub(super) const MOST_PICK_OUTCOMES: u64 = 256;

/// Runs every outcome if they are no more than `replicas`, and else samples that many.
pub(super) fn expectation(
    policy: &Policy,
    requests: &Batch,
    seed: u64,
    replicas: u64,
) -> Expectation {
    let resources = by_resource(requests);
    let estimator = Estimator {
        trials: Some(0..replicas),
        most_pick_outcomes: MOST_PICK_OUTCOMES,
        keeps_chances: true,
        ..Estimator::new(policy, &resources, seed)
    };
    estimator.exactly(replicas).unwrap_or_else(|| estimator.sample())
}

/// Whether chance plays no part in the decisions.
pub(super) fn is_certain(expectation: &Expectation) -> bool {
    let mut chances = expectation.chances.iter().flatten();
    expectation.is_exact() && chances.all(|&chance| chance == 0.0 || chance == 1.0)
}
