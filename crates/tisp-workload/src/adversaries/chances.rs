//! How likely a selector is to accept each request: exactly if that is cheap, else from replicas.
//!
//! A *replica* is one run of the selector, with coins of its own.

use tisp_core::{Batch, Monitor};
use tisp_engine::{Estimator, Expectation, by_resource};
use tisp_select::Policy;

/// A replica runs every outcome of the picks, up to this many. That leaves room for a pick among
/// all 65 classes of length.
pub(super) const MOST_PICK_OUTCOMES: u64 = 256;

/// Runs every outcome if there are at most `most_outcomes`, and else samples `replicas`.
pub(super) fn expectation(
    policy: &Policy,
    requests: &Batch,
    seed: u64,
    most_outcomes: u64,
    replicas: u64,
    monitor: &Monitor,
) -> Expectation {
    let resources = by_resource(requests);
    let estimator = Estimator {
        trials: Some(0..replicas),
        most_pick_outcomes: MOST_PICK_OUTCOMES,
        keeps_chances: true,
        monitor: monitor.clone(),
        ..Estimator::new(policy, &resources, seed)
    };
    estimator.exactly(most_outcomes).unwrap_or_else(|| estimator.sample())
}

/// Whether chance plays no part in the decisions.
pub(super) fn is_certain(expectation: &Expectation) -> bool {
    let mut chances = expectation.chances.iter().flatten();
    expectation.is_exact() && chances.all(|&chance| chance == 0.0 || chance == 1.0)
}
