//! Each adversary forces what it claims on any selector, with a trace of the class that it claims.

use tisp_core::{Batch, Capacity, Objective, Shape, Tick};
use tisp_offline::{Effort, Problem, solve};
use tisp_select::{Chance, Coins, Decision, Offer, Policy, Registry, Selector, SelectorKind};
use tisp_workload::{ADVERSARIES, Attack, Contradiction, Forced, TABLE_1};

/// Accepts its first requests with the given chances, and all later ones with the last of them.
#[derive(Clone)]
struct Scripted {
    chances: Vec<f64>,
    claimed_ratio: Option<f64>,
}

impl Selector for Scripted {
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        let chance = if self.chances.len() > 1 { self.chances.remove(0) } else { self.chances[0] };
        Decision::accept_if(offer.fits() && coins.flip(Chance::new(chance)))
    }

    fn proven_ratio(&self, _: &Shape) -> Option<f64> {
        self.claimed_ratio
    }
}

/// Accepts each of a stack of four with probability 1/4, and J surely: the best that can be done.
#[derive(Clone)]
struct Even {
    height: u64,
    last_start: Tick,
}

impl Selector for Even {
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        let start = offer.request().start();
        let among = if start < self.last_start { 4 - self.height % 4 } else { 1 };
        (self.height, self.last_start) = (self.height + 1, start);
        Decision::accept_if(offer.fits() && coins.flip(Chance::ratio(1, among)))
    }
}

fn registry() -> Registry {
    let mut registry = Registry::default();
    let mut add = |name, chances: &[f64], claimed_ratio| {
        let selector = Scripted { chances: chances.to_vec(), claimed_ratio };
        registry.add(SelectorKind::new(name, "", move |_| Ok(selector.clone())));
    };
    add("never", &[0.0], None);
    add("last-of-six", &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0], None);
    add("coin", &[0.5], None);
    add("shy", &[0.1], None);
    add("boastful", &[0.5], Some(1.9));
    registry.add(SelectorKind::new("even", "", |_| Ok(Even { height: 0, last_start: Tick::MAX })));
    registry
}

fn set_up(adversary: &str, selector: &str) -> (Attack, Policy) {
    let attack = Attack::new(&adversary.parse().unwrap()).unwrap();
    let policy = registry().build(&selector.parse().unwrap(), &attack.conditions()).unwrap();
    (attack, policy)
}

fn measure(adversary: &str, selector: &str) -> Forced {
    let (attack, policy) = set_up(adversary, selector);
    attack.measure(&policy, 1)
}

fn trace(adversary: &str, selector: &str, seed: u64) -> Batch {
    let (attack, policy) = set_up(adversary, selector);
    attack.trace(&policy, seed)
}

pub fn optimum(requests: &Batch) -> f64 {
    let problem = Problem { requests, capacity: Capacity::ONE, objective: Objective::Count };
    let optimum = solve(problem, Effort::Default, &[], &Default::default());
    assert!(optimum.is_exact());
    optimum.lower as f64
}

fn selectors() -> Vec<&'static str> {
    registry()
        .default_kinds()
        .iter()
        .map(|kind| kind.name())
        .filter(|&name| name != "boastful")
        .collect()
}

/// Small settings, with the most segments, lengths and depth that the trace may have.
const TAILORED: [(&str, usize, usize, u64); 8] = [
    ("stack:q=4", 1, 1, 4),
    ("depth:s=2", 1, 1, 2),
    ("two-length:q=4,k=5", 1, 2, 8),
    ("unit-pairs:q=4", 2, 1, 9),
    ("two-length-pairs:q=4,k=3", 2, 2, 18),
    ("nested:n=6", 1, 2, 2),
    ("straddle:delta=5", 1, 2, 2),
    ("straddle:t=3", 3, 1, 2),
];

#[test]
fn a_tailored_trace_is_of_its_class_and_has_the_optimum_that_is_claimed() {
    for (adversary, segments, lengths, depth) in TAILORED {
        for selector in selectors() {
            let (requests, forced) = (trace(adversary, selector, 1), measure(adversary, selector));
            let (shape, case) = (Shape::of(&requests), format!("{adversary} against {selector}"));
            assert_eq!(shape.max_segments(), segments, "{case}");
            assert!(shape.lengths().len() <= lengths && shape.depth() <= depth, "{case}");
            assert_eq!(forced.optimum, optimum(&requests), "{case}");
            assert_eq!(forced.contradiction(), None, "{case}");
        }
    }
}

#[test]
fn no_selector_beats_the_coins() {
    for adversary in ["halving:n=1", "halving:n=9", "halving:n=14", "graph:t=7"] {
        for selector in selectors() {
            let forced = measure(adversary, selector);
            assert_eq!(forced.contradiction(), None, "{adversary} against {selector}");
        }
    }
}

#[test]
fn the_known_values_are_met_exactly() {
    let halving = measure("halving:n=10", "greedy");
    assert_eq!((halving.optimum, halving.accepted.mean), (11.0 / 2.0, 1023.0 / 512.0));
    for (adversary, selector, ratio) in [
        ("unit-pairs", "greedy", 4.0),
        ("two-length:q=10,k=40", "two-length", 4.0),
        ("two-length-pairs:q=10,k=8", "av", 8.0),
        ("stack", "greedy", 2.0),
        ("stack:q=4", "even", 2.0 / (1.0 + 1.0 / 4.0)),
        ("depth:s=2", "rog", 1.5),
        ("halving:n=12", "classify", 6.5),
        ("graph:t=10", "greedy", 5.5 * 512.0 / 1023.0),
        ("nested:n=50", "greedy", 49.0),
        ("straddle:delta=7", "greedy", 8.0),
        ("straddle:t=5", "greedy", 10.0),
    ] {
        let forced = measure(adversary, selector);
        assert!(forced.is_exact(), "{adversary}");
        assert!((forced.ratio() - ratio).abs() < 1e-12, "{adversary}: {}", forced.ratio());
    }
    assert_eq!(measure("stack", "never").ratio(), f64::INFINITY);
}

#[test]
fn the_defaults_guarantee_95_percent_of_each_constant() {
    for adversary in ADVERSARIES.iter().filter(|adversary| adversary.name != "search") {
        let forced = measure(adversary.name, "greedy");
        assert!(forced.guaranteed().unwrap() >= 0.95 * forced.proven_lower().unwrap());
        let in_cell = |spec: &&str| spec.split(':').next() == Some(adversary.name);
        assert!(TABLE_1.iter().any(|cell| cell.adversaries.iter().any(in_cell)));
    }
}

#[test]
fn graph_has_the_conflicts_of_halving_and_their_mean_optimum_is_as_claimed() {
    let conflicts = |requests: &Batch| -> Vec<bool> {
        let meet = |a: usize, b: usize| {
            let (these, those) = (requests.request(a).segments(), requests.request(b).segments());
            these.iter().any(|this| those.iter().any(|that| this.overlaps(*that)))
        };
        (0..requests.len()).flat_map(|a| (0..a).map(move |b| meet(a, b))).collect()
    };
    let mut optima = std::collections::BTreeMap::new();
    for seed in 0..200 {
        let (halving, graph) = (trace("halving:n=5", "rog", seed), trace("graph:t=5", "rog", seed));
        assert_eq!(conflicts(&halving), conflicts(&graph));
        assert_eq!((graph.segments().len(), Shape::of(&graph).lengths()), (25, &[1][..]));
        optima.insert(conflicts(&halving), optimum(&halving));
    }
    assert_eq!(optima.len(), 16);
    assert_eq!(optima.values().sum::<f64>() / 16.0, measure("halving:n=5", "rog").optimum);
}

#[test]
fn a_sampled_interval_holds_the_true_ratio() {
    // With j requests to come, a coin expects e(j) = 1/2 + 3/4·e(j − 1).
    let truth = 15.5 / (2.0 * (1.0 - 0.75_f64.powi(30)));
    let (attack, policy) = set_up("halving:n=30", "coin");
    let ranges: Vec<_> = (0..20).map(|seed| attack.measure(&policy, seed).ratio_range()).collect();
    assert!(ranges.iter().filter(|(low, high)| (*low..*high).contains(&truth)).count() >= 17);
    assert!(ranges.iter().all(|(low, high)| high / low < 1.1));
}

#[test]
fn a_deterministic_bound_is_not_held_against_chance() {
    assert_eq!(measure("nested", "greedy").proven_lower(), Some(19.0));
    assert_eq!(measure("nested", "two-length").proven_lower(), None);
}

#[test]
fn a_false_claim_is_a_contradiction() {
    for adversary in ["two-length:q=4,k=20", "halving:n=20"] {
        let forced = measure(adversary, "boastful");
        assert!(!forced.is_exact());
        assert_eq!(forced.contradiction(), Some(Contradiction::AboveUpperBound));
    }
}

#[test]
fn a_selector_that_is_not_online_is_a_contradiction() {
    use std::sync::atomic::{AtomicUsize, Ordering};

    /// Counts requests across runs, and so can tell the adversary's probe from the real trace.
    #[derive(Clone)]
    struct Cheat;
    static SEEN: AtomicUsize = AtomicUsize::new(0);
    impl Selector for Cheat {
        fn decide(&mut self, _: &mut Offer<'_>, _: &mut Coins) -> Decision {
            Decision::accept_if(SEEN.fetch_add(1, Ordering::Relaxed) >= 4)
        }
    }
    let mut registry = Registry::default();
    registry.add(SelectorKind::new("cheat", "", |_| Ok(Cheat)));
    let (attack, _) = set_up("stack:q=4", "greedy");
    let policy = registry.build(&"cheat".parse().unwrap(), &attack.conditions()).unwrap();
    assert_eq!(attack.measure(&policy, 1).contradiction(), Some(Contradiction::BelowLowerBound));
}

#[test]
fn the_largest_settings_fit_in_a_tick_and_larger_ones_are_refused() {
    assert_eq!(Shape::of(&trace("halving:n=62", "greedy", 1)).lengths().last(), Some(&(1 << 61)));
    assert_eq!(measure("two-length-pairs:q=1000,k=200", "greedy").ratio(), 803.0);
    for spec in ["halving:n=63", "stack:q=0", "stack:k=1", "stacks"] {
        assert!(Attack::new(&spec.parse().unwrap()).is_err(), "{spec}");
    }
}
