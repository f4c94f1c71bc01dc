//! No small trace takes a selector past the ratio that it claims.

use proptest::{prelude::*, strategy::ValueTree, test_runner::TestRunner};
use tisp_core::{Batch, Shape, Tick};
use tisp_select::Registry;

use crate::{Bounds, acceptance, optimum, policy, seeded, traces};

/// The exact ratio as a share of the proven one, if the selector claims any on this trace.
fn share_of_bound(selector: &str, trace: &[Bounds]) -> Option<f64> {
    let requests = Batch::from_bounds(trace);
    let policy = policy(selector, &requests);
    let proven = policy.proven_ratio(&requests, &Shape::of(&requests))?;
    let expected: f64 = acceptance(&policy, &requests).iter().sum();
    Some(f64::from(optimum(trace)) / expected / proven)
}

fn any_small_trace() -> impl Strategy<Value = Vec<Bounds>> {
    let lengths = prop::collection::vec(prop_oneof![1..8_i64, 1..70_i64], 1..=4);
    (1..=3_usize, lengths).prop_flat_map(|(t, lengths)| traces(t, lengths))
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn no_random_trace_breaks_a_bound(trace in any_small_trace(), length in 1..40) {
        let by_default = Registry::default().default_kinds().iter().map(|kind| kind.name().into()).collect();
        let ill_fitted = vec![
            format!("two-length:long={length}"),
            format!("av:long={length}"),
            format!("classify:min={length},max={}", 2 * length),
            format!("av-groups:min={length},max={}", 2 * length),
            format!("classify-zeta:eps={}", f64::from(length) / 10.0),
            format!("av-zeta:eps={}", f64::from(length) / 10.0),
        ];
        for selector in [by_default, ill_fitted].concat() {
            let share = share_of_bound(&selector, &trace).unwrap_or(0.0);
            prop_assert!(share <= 1.0 + 1e-9, "{selector} reaches {share} of its bound");
        }
    }
}

/// Climbs towards the worst trace by swapping in one random request at a time.
fn worst_share(selector: &str, t: usize, lengths: &[Tick]) -> f64 {
    let mut runner = TestRunner::new(seeded(0));
    let step = (traces(t, lengths.to_vec()), any::<prop::sample::Index>(), 0..3);
    let (mut worst, mut worst_share) = (Vec::new(), 0.0);
    for _ in 0..3000 {
        let (mut spare, place, change) = step.new_tree(&mut runner).unwrap().current();
        let mut trace = worst.clone();
        if !trace.is_empty() && (change > 0 || trace.len() == 9) {
            trace.remove(place.index(trace.len()));
        }
        if trace.is_empty() || change < 2 {
            trace.insert(place.index(trace.len() + 1), spare.remove(0));
        }
        if let Some(share) = share_of_bound(selector, &trace).filter(|&s| s >= worst_share) {
            (worst, worst_share) = (trace, share);
        }
    }
    assert!(worst_share <= 1.0 + 1e-9, "{selector} reaches {worst_share} of its bound: {worst:?}");
    worst_share
}

#[test]
fn a_search_for_the_worst_trace_reaches_the_tight_bounds_and_passes_none() {
    for (selector, t, lengths, least_share) in [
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
        let share = worst_share(selector, t, lengths);
        assert!(share >= least_share - 1e-9, "the search is too weak for {selector}: {share}");
    }
}
