//! Random or Greedy (Theorem 4).

use tisp_core::Shape;

use crate::{Chance, Coins, Decision, Offer, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    let summary = "Accepts with chance 2/3 a request that meets no earlier one, else is greedy";
    SelectorKind::new("rog", summary, |_| Ok(RandomOrGreedy))
}

#[derive(Clone)]
struct RandomOrGreedy;

impl Selector for RandomOrGreedy {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        let meets_earlier = offer.mark();
        Decision::accept_if(meets_earlier || coins.flip(Chance::ratio(2, 3)))
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        let is_chain =
            shape.max_segments() == 1 && shape.lengths().len() == 1 && shape.depth() <= 2;
        is_chain.then_some(1.5)
    }
}
