//! Random or Greedy (Theorem 4).

use tisp_core::Shape;

use crate::{Chance, Coins, Decision, Offer, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    let summary = "Accepts with chance 2/3 a request that meets no earlier one, else is greedy";
    SelectorKind::new("rog", summary, |setup| {
        Ok(RandomOrGreedy { is_exclusive: setup.capacity() == 1 })
    })
}

const CHANCE_IF_ALONE: Chance = Chance::ratio(2, 3);

#[derive(Clone)]
struct RandomOrGreedy {
    /// The marks are the earlier requests. At capacity 1, a request that fits meets no accepted
    /// one, so only the declined ones need marking.
    is_exclusive: bool,
}

impl Selector for RandomOrGreedy {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        if !self.is_exclusive {
            return Decision::accept_if(offer.mark() || coins.flip(CHANCE_IF_ALONE));
        }
        if offer.fits() {
            // A loop, since a closure would not be compiled for the store's instruction set.
            for &segment in offer.request().segments() {
                if offer.meets_mark(segment) {
                    return Decision::Accept;
                }
            }
            if coins.flip(CHANCE_IF_ALONE) {
                return Decision::Accept;
            }
        }
        offer.mark();
        Decision::Decline
    }

    fn flips_are_local(&self) -> bool {
        true
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        let is_chain =
            shape.max_segments() == 1 && shape.lengths().len() == 1 && shape.depth() <= 2;
        is_chain.then_some(1.5)
    }
}
