//! Replace for twice the value, or for as much and an earlier end (Woeginger, 1994).

use std::cmp::Reverse;

use tisp_core::Objective;

use super::replace;
use crate::{Coins, Decision, Offer, ProofCase, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    let summary = "Replaces what is worth under half as much, or no more and ends later";
    SelectorKind::new("woeginger", summary, |setup| Ok(Woeginger(setup.objective())))
}

#[derive(Clone)]
struct Woeginger(Objective);

impl Selector for Woeginger {
    const REVOKES: bool = true;

    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let request = offer.request();
        let (value, mut lost, mut ends_first) = (u128::from(self.0.value(&request)), 0, true);
        replace(
            offer,
            |held| (held.value(), Reverse(held.end())),
            |victim| {
                lost += u128::from(victim.value());
                ends_first &= request.end() < victim.end();
                value > 2 * lost || value >= lost && ends_first
            },
        )
    }

    fn guarantee(&self, case: &ProofCase<'_>) -> Option<f64> {
        let is_plain = case.is_plain_by(Objective::Count) || case.is_plain_by(Objective::Length);
        (is_plain && case.is_in_start_order()).then_some(4.0)
    }
}
