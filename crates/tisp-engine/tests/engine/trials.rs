//! Expectations, against values worked out by hand.

use tisp_core::{Attributes, Batch};
use tisp_engine::{Estimate, expect};
use tisp_select::{Chance, Conditions, Decision};

use crate::{built_in, disjoint, rule, workload};

#[test]
fn a_small_trace_is_walked_exactly() {
    let three_copies = Batch::from_bounds([[(0, 1)]; 3]);
    let coin = rule(|_, coins| Decision::accept_if(coins.flip(Chance::HALF)));
    let expectation = expect(&coin, &three_copies, 0, None).unwrap();
    assert!(expectation.exact);
    assert_eq!(expectation.accepted, Estimate::exact(7.0 / 8.0));
    assert_eq!(expectation.best_schedule.iter().filter(|&&accepted| accepted).count(), 1);
}

#[test]
fn class_picks_are_weighted_and_not_sampled() {
    // Lengths 1 and 8 make four classes, of which two occur.
    let length = |index: i64| if index < 70 { 1 } else { 8 };
    let requests =
        Batch::from_bounds((0..100).map(|index| [(10 * index, 10 * index + length(index))]));
    let expectation =
        expect(&built_in("classify", &Conditions::of(&requests)), &requests, 0, Some(50)).unwrap();
    assert!(expectation.exact && expectation.trials == 1);
    assert!((expectation.accepted.mean - 25.0).abs() < 1e-9);
}

#[test]
fn intervals_cover_the_true_mean_about_nineteen_times_in_twenty() {
    let coin = rule(|_, coins| Decision::accept_if(coins.flip(Chance::ratio(1, 3))));
    let requests = disjoint(90);
    let covers = |&seed: &u64| {
        let Estimate { low, high, .. } = expect(&coin, &requests, seed, Some(10)).unwrap().accepted;
        (low..=high).contains(&30.0)
    };
    let covered = (0..600).filter(covers).count();
    assert!((550..=590).contains(&covered), "{covered} of 600");
}

#[test]
fn a_selector_that_picks_without_end_is_sampled() {
    let picky = rule(|_, coins| Decision::accept_if(coins.pick(Chance::HALF)));
    let expectation = expect(&picky, &disjoint(20_000), 0, Some(3)).unwrap();
    assert!(!expectation.exact);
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
        pool.install(|| expect(&av, &requests, 5, None).unwrap())
    };
    assert!(on_threads(1).trials >= 64);
    assert_eq!(on_threads(1), on_threads(5));
}
