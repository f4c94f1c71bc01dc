//! Expectations, against values worked out by hand.

use tisp_core::{Attributes, Batch};
use tisp_engine::expect;
use tisp_select::{Chance, Conditions, Decision, Policy};

use crate::{built_in, disjoint, rule, workload};

#[test]
fn a_small_trace_is_walked_exactly() {
    let three_copies = Batch::from_bounds([[(0, 1)]; 3]);
    let coin = rule(|_, coins| Decision::accept_if(coins.flip(Chance::HALF)));
    let expectation = expect(&coin, &three_copies, 0, None, &Default::default()).unwrap();
    assert!(expectation.is_exact());
    assert_eq!(expectation.accepted.mean, 7.0 / 8.0);
    assert_eq!(expectation.best_schedule.iter().filter(|&&accepted| accepted).count(), 1);
}

#[test]
fn class_picks_are_weighted_and_not_sampled() {
    // Lengths 1 and 8 make four classes, of which two occur.
    let length = |index: i64| if index < 70 { 1 } else { 8 };
    let requests =
        Batch::from_bounds((0..100).map(|index| [(10 * index, 10 * index + length(index))]));
    let expectation = expect(
        &built_in("classify", &Conditions::of(&requests)),
        &requests,
        0,
        Some(50),
        &Default::default(),
    )
    .unwrap();
    assert!(expectation.is_exact() && expectation.trials == 1);
    assert_eq!(expectation.accepted.whole, Some(25));
}

/// How many of 400 seeded intervals hold `exact`.
fn covered(policy: &Policy, requests: &Batch, trials: u64, exact: f64) -> usize {
    let covers = |&seed: &u64| {
        let expectation = expect(policy, requests, seed, Some(trials), &Default::default());
        let (low, high) = expectation.unwrap().accepted.interval();
        (low..=high).contains(&exact)
    };
    (0..400).filter(covers).count()
}

#[test]
fn intervals_hold_the_exact_value_about_nineteen_times_in_twenty() {
    let rog = built_in("rog", &Conditions::default());
    // Each request that meets no other is accepted with a chance of 2/3.
    for (requests, trials) in [(300, 30), (1, 40)] {
        let covered = covered(&rog, &disjoint(requests), trials, requests as f64 * 2.0 / 3.0);
        assert!((370..=396).contains(&covered), "{covered} of 400 with {requests}");
    }
}

#[test]
fn intervals_allow_for_outcomes_that_no_trial_shows() {
    // If `rog` declines the first four, at (1/3)⁴, it takes one that blocks the last hundred.
    let first = (0..4).map(|start| vec![(start, start + 1)]);
    let last = (10..110).map(|start| vec![(start, start + 1)]);
    let trap = Batch::from_bounds(first.chain([vec![(0, 4), (10, 110)]]).chain(last));
    let exact = 4.0 * 2.0 / 3.0 + (1.0 + 80.0 * 100.0) / 81.0;
    let rare = rule(|_, coins| Decision::accept_if(coins.flip(Chance::ratio(1, 100))));
    for trials in [4, 64, 400] {
        let rog = covered(&built_in("rog", &Conditions::default()), &trap, trials, exact);
        let rare = covered(&rare, &disjoint(1), trials, 0.01);
        assert!(rog >= 372 && rare >= 372, "{rog} and {rare} of 400 with {trials} trials");
    }
}

#[test]
fn a_selector_that_picks_without_end_is_sampled() {
    let picky = rule(|_, coins| Decision::accept_if(coins.pick(Chance::HALF)));
    let expectation = expect(&picky, &disjoint(20_000), 0, Some(3), &Default::default()).unwrap();
    assert!(!expectation.is_exact());
    assert!((expectation.accepted.mean - 10_000.0).abs() < 200.0);
}

#[test]
fn the_thread_count_changes_nothing() {
    let mut requests = Batch::default();
    for (request, resource) in workload("scatter:n=300,t=2").iter().zip((0..3).cycle()) {
        requests.push(request.segments(), Attributes { resource, ..request.attributes() });
    }
    let av = built_in("av", &Conditions::of(&requests));
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| expect(&av, &requests, 5, None, &Default::default()).unwrap())
    };
    assert!(on_threads(1).trials >= 64);
    assert_eq!(on_threads(1), on_threads(5));
}
