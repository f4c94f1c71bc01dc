//! Keep the requests that end first (Faigle and Nawijn, 1995).

use std::cmp::Reverse;

use tisp_core::Objective;

use super::replace_one;
use crate::{Coins, Decision, Offer, ProofCase, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    SelectorKind::new("earliest-end", "Replaces one request that ends later", |_| Ok(EarliestEnd))
}

#[derive(Clone)]
struct EarliestEnd;

impl Selector for EarliestEnd {
    const REVOKES: bool = true;

    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let end = offer.request().end();
        replace_one(offer, |held| Reverse(held.end()), |victim| victim.end() > end)
    }

    fn guarantee(&self, case: &ProofCase<'_>) -> Option<f64> {
        let counts_intervals =
            case.conditions.objective == Objective::Count && case.shape.max_segments() == 1;
        (counts_intervals && case.is_in_start_order()).then_some(1.0)
    }
}
