//! No small trace takes a selector past the ratio that it claims.

use proptest::prelude::*;
use tisp_core::{Batch, Shape};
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
