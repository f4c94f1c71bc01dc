//! The workloads that stores are compared on, and the way selectors are run on them.

use std::sync::Arc;

use tisp_core::{Capacity, Spec, Trace};
use tisp_engine::{Replay, Unobserved};
use tisp_select::{Conditions, Policy, Registry};

/// The rows of the `suite`, `wide` and `memory` tables.
pub const WORKLOADS: [&str; 8] = [
    "scatter:n=1e4,t=2",
    "scatter:n=1e6,t=1",
    "scatter:n=1e6,t=2",
    "scatter:n=1e6,t=4",
    "scatter:n=1e6,t=8",
    "scatter:n=1e7,t=2",
    "timeline:n=1e6",
    "saturated:n=1e6",
];

/// Added to a workload, this spreads it out and moves it past 2⁶⁰, as epoch nanoseconds are.
pub const WIDE: &str = ",scale=1000003,shift=1.2e18";

/// The seed of every workload and selector.
pub const SEED: u64 = 1;

/// `text` as a spec.
pub fn spec(text: &str) -> Spec {
    text.parse().expect("the spec is valid")
}

/// The number of requests in `workload`.
pub fn requests_in(workload: &str) -> u64 {
    spec(workload).count("n").ok().flatten().expect("the workload gives n")
}

/// Generates `workload`.
pub fn trace(workload: &str) -> Arc<Trace> {
    Arc::new(tisp_workload::generate(&spec(workload), SEED).expect("the workload exists"))
}

/// Sets up `selector` for `trace`, at capacity 1.
pub fn policy(selector: &str, trace: &Trace) -> Policy {
    policy_at(selector, trace, Capacity::ONE)
}

/// Sets up `selector` for `trace`.
pub fn policy_at(selector: &str, trace: &Trace, capacity: Capacity) -> Policy {
    policy_under(selector, &Conditions { capacity, ..Conditions::of(&trace.requests) })
}

/// Sets up `selector` for any `conditions`.
pub fn policy_under(selector: &str, conditions: &Conditions) -> Policy {
    Registry::default().build(&spec(selector), conditions).expect("the selector needs no parameter")
}

/// One pass as `tisp run` makes it, with latency sampling. Returns the number accepted.
pub fn run(policy: &Policy, trace: &Arc<Trace>, trial: u64) -> u64 {
    let outcome = Replay { policy, trace, seed: SEED, monitor: &Default::default() }.pass(
        trial,
        None,
        Box::new(Unobserved),
    );
    outcome.expect("the selector does not panic").tally.accepted
}

/// The number of true values in `accepted`.
pub fn count(accepted: &[bool]) -> u64 {
    accepted.iter().map(|&fate| u64::from(fate)).sum()
}
