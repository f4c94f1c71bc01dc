//! The adversary that needs no theorem: it looks for the small trace on which a selector does worst.

mod changes;
mod climb;
mod optimum;

use tisp_core::{Batch, Monitor, Parameter, Segment, Shape, Spec, SpecError, Tick};
use tisp_engine::{Estimator, by_resource};
use tisp_select::Policy;

pub use self::climb::{Score, Search};
use self::optimum::{MAX_REQUESTS, largest_schedule};
use super::{Adversary, attack::Attack, forced::ROUNDING, tick_setting};

/// The shortest length. It is several ticks, so that several segments can each overlap the next.
const UNIT: Tick = 4;
/// A trace on which the selector's coins have more outcomes than this is too dear to try.
const MOST_OUTCOMES: u64 = 4096;

pub(super) const ADVERSARY: Adversary = Adversary {
    name: "search",
    summary: "Searches small traces for the one on which the selector does worst",
    parameters: &[
        Parameter { name: "t", help: "The most segments in a request. Default 1" },
        Parameter { name: "delta", help: "The longest length over the shortest. Default 4" },
        Parameter { name: "n", help: "The most requests, up to 64. Default 12" },
        Parameter { name: "runs", help: "The effort, in runs of the selector. Default 1e5" },
    ],
    attack,
};

/// A request of the trace that a search found.
#[derive(Clone)]
pub struct FoundRequest {
    /// Its segments.
    pub segments: Vec<Segment>,
    /// The probability that the selector ends up with it.
    pub chance: f64,
    /// Whether it is in the optimal schedule that was found.
    pub is_optimal: bool,
}

fn attack(spec: &Spec) -> Result<Attack, SpecError> {
    let longest = UNIT * tick_setting(spec, "delta", 1, 10_000, 4)?;
    let search = Search {
        requests: tick_setting(spec, "n", 1, MAX_REQUESTS, 12)? as usize,
        segments: tick_setting(spec, "t", 1, 64, 1)? as usize,
        lengths: (UNIT..=longest).collect(),
        runs: tick_setting(spec, "runs", 1, 1_000_000_000, 100_000)?.cast_unsigned(),
    };
    Ok(Attack::by_search(search, (UNIT, longest)))
}

impl Search {
    /// A trace that breaks the ratio which `policy` claims, if one is found, and else the trace with
    /// the highest ratio.
    ///
    /// These are two searches, since a claim may cover only traces that are far from the worst.
    pub(super) fn against(&self, policy: &Policy, seed: u64, monitor: &Monitor) -> Batch {
        let claim_on = |requests: &Batch| policy.proven_ratio(requests, &Shape::of(requests));
        let over_claim = |requests: &Batch| match claim_on(requests) {
            Some(claim) => exact_ratio(policy, requests, claim),
            None => Score { badness: None, runs: 0 },
        };
        let refutation = self.worst(seed, monitor, over_claim);
        let found = (refutation.filter(|&(_, share)| share > 1.0 + ROUNDING))
            .or_else(|| self.worst(seed, monitor, |requests| exact_ratio(policy, requests, 1.0)));
        // If even one request has too many outcomes, that request is all there is to show.
        found.map_or_else(|| Batch::from_bounds([[(0, UNIT)]]), |(requests, _)| requests)
    }
}

/// The optimum over the exact expectation of `policy`, as a multiple of `yardstick`.
fn exact_ratio(policy: &Policy, requests: &Batch, yardstick: f64) -> Score {
    let Some(exact) = Estimator::new(policy, &by_resource(requests), 0).exactly(MOST_OUTCOMES)
    else {
        return Score { badness: None, runs: MOST_OUTCOMES };
    };
    let optimum = f64::from(largest_schedule(requests).count_ones());
    Score { badness: Some(optimum / exact.accepted.mean / yardstick), runs: exact.runs }
}

/// Each of `requests` with its chance, and its part in an optimum.
pub(super) fn describe(requests: &Batch, chances: &[f64]) -> Vec<FoundRequest> {
    let optimal = largest_schedule(requests);
    let found = |index: usize| FoundRequest {
        segments: requests.request(index).segments().into(),
        chance: chances[index],
        is_optimal: optimal >> index & 1 == 1,
    };
    (0..requests.len()).map(found).collect()
}
