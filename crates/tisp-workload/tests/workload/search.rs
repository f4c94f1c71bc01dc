//! The search finds the known worst cases unaided, and holds selectors to their claims.

use tisp_core::{Batch, Shape};
use tisp_engine::{Estimator, by_resource};
use tisp_select::{Coins, Conditions, Decision, Offer, Registry, Selector, SelectorKind};
use tisp_workload::{Attack, Contradiction, Forced, Score, Search};

use crate::adversaries::optimum;

/// Greedy, with a false claim on chains and none on the traces where it does worst.
#[derive(Clone)]
struct ModestBoast;

impl Selector for ModestBoast {
    fn decide(&mut self, _: &mut Offer<'_>, _: &mut Coins) -> Decision {
        Decision::Accept
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        (shape.lengths().len() == 1 && shape.depth() <= 2).then_some(1.9)
    }
}

/// What the search forces. Its optimum is checked against the solver's.
fn search(settings: &str, selector: &str, seed: u64) -> Forced {
    let mut registry = Registry::default();
    registry.add(SelectorKind::new("boast", "", |_| Ok(ModestBoast)));
    let attack = Attack::new(&format!("search:{settings}").parse().unwrap()).unwrap();
    let policy = registry.build(&selector.parse().unwrap(), &attack.conditions()).unwrap();
    let forced = attack.measure(&policy, seed);
    let mut requests = Batch::default();
    forced.found.iter().for_each(|found| requests.push(&found.segments, Default::default()));
    assert_eq!(forced.optimum, optimum(&requests), "{settings} against {selector}");
    forced
}

#[test]
fn greedy_is_forced_to_its_worst_case_by_the_fewest_requests() {
    for (t, delta) in [(1, 1), (3, 1), (1, 5), (2, 2)] {
        for seed in 0..3 {
            let forced = search(&format!("t={t},delta={delta},runs=3e4"), "greedy", seed);
            let worst = t * (delta + 1);
            assert_eq!((forced.ratio(), forced.requests), (worst as f64, worst + 1), "{t} {delta}");
        }
    }
}

#[test]
fn a_false_claim_is_exposed_though_other_traces_are_worse() {
    let forced = search("delta=6,runs=5000", "boast", 0);
    assert_eq!(forced.contradiction(), Some(Contradiction::AboveUpperBound));
    assert_eq!((forced.ratio(), forced.requests), (2.0, 3));
}

#[test]
fn the_tightest_limits_leave_one_request() {
    for settings in ["n=1,delta=1,runs=100", "runs=1"] {
        assert_eq!(search(settings, "greedy", 0).requests, 1);
    }
    assert_eq!(search("runs=100", "threshold:max=1", 0).ratio(), f64::INFINITY);
}

#[test]
fn no_selector_is_forced_past_its_proven_ratio() {
    for kind in Registry::default().default_kinds() {
        for settings in ["t=1,delta=1", "t=3,delta=5,n=20"] {
            let forced = search(&format!("{settings},runs=4000"), kind.name(), 0);
            assert!(forced.is_exact() && forced.contradiction().is_none(), "{}", kind.name());
        }
    }
}

#[test]
fn the_tight_bounds_are_reached_and_none_is_passed() {
    for (selector, segments, lengths, least_share) in [
        ("greedy", 2, &[2][..], 1.0),
        ("rog", 1, &[3], 1.0),
        ("two-length:long=3", 1, &[2, 9], 1.0),
        ("classify:min=4,max=15", 1, &[4, 7, 8, 15], 1.0),
        ("classify-zeta", 1, &[4, 7, 9], 0.15),
        ("av:long=3", 2, &[2, 7], 0.25),
        ("av:long=8", 2, &[4, 7, 8, 15], 0.25),
        ("av-groups:min=4,max=15", 2, &[4, 7, 8, 15], 0.05),
        ("av-zeta", 2, &[4, 7, 9], 0.01),
    ] {
        let spec = selector.parse().unwrap();
        let policy = Registry::default().build(&spec, &Conditions::default()).unwrap();
        let share_of_bound = |requests: &Batch| {
            let exact =
                Estimator::new(&policy, &by_resource(requests), 0).exactly(1 << 14).unwrap();
            let proven = policy.proven_ratio(requests, &Shape::of(requests));
            let badness = proven.map(|proven| optimum(requests) / exact.accepted.mean / proven);
            Score { badness, runs: 1 }
        };
        let search = Search { requests: 9, segments, lengths: lengths.into(), runs: 3000 };
        let (_, share) = search.worst(0, &Default::default(), share_of_bound).unwrap();
        assert!((least_share - 1e-9..=1.0 + 1e-9).contains(&share), "{selector}: {share}");
    }
}
