//! One trial of each selector, beside `greedy`.

use std::sync::Arc;

use tisp_core::Trace;
use tisp_select::{Registry, Trial};

use crate::{Contest, Implementation, suite};

/// A selector that picks a class mostly idles. It is timed on the busiest of this many trials.
const TRIALS_TRIED: u64 = 40;
const TRIED_REQUESTS: usize = 20_000;

pub fn contests() -> Vec<Contest> {
    let contest = |workload: &'static str| {
        let names: Vec<_> =
            Registry::default().default_kinds().iter().map(|kind| kind.name()).collect();
        Contest::new(
            "selectors",
            workload,
            suite::requests_in(workload),
            names.clone(),
            move || {
                let trace = suite::trace(workload);
                names.iter().map(|name| implementation(name, trace.clone())).collect()
            },
        )
    };
    vec![contest("scatter:n=1e6,t=2"), contest("timeline:n=1e6")]
}

fn implementation(selector: &str, trace: Arc<Trace>) -> Implementation {
    let policy = suite::policy(selector, &trace);
    let accepted = |requests, trial| {
        suite::count(&Trial::new(&policy, suite::SEED, trial).decide_all(requests))
    };
    let beginning = trace.requests.select(0..TRIED_REQUESTS);
    let trial = (0..TRIALS_TRIED).max_by_key(|&trial| accepted(&beginning, trial)).unwrap_or(0);
    Implementation::new(accepted(&trace.requests, trial), move || {
        suite::run(&policy, &trace, trial)
    })
}
