//! Follow the bits (Karavasilis, 2025).

use crate::{Coins, Decision, Offer, ProofCase, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    SelectorKind::new("naive", "Accepts what is predicted to be in the optimum", |setup| {
        setup.require_predicted_bits().map(|()| Naive)
    })
}

#[derive(Clone)]
struct Naive;

impl Selector for Naive {
    const TAKES_PREDICTIONS: bool = true;

    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        Decision::accept_if(offer.request().predicted())
    }

    fn guarantee(&self, case: &ProofCase<'_>) -> Option<f64> {
        case.ratio_after_losing(case.errors.of_bits?)
    }
}
