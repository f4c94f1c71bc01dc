//! Classify and select, for two lengths (Section 3.2).

use tisp_core::Shape;

use super::{
    lottery::Lottery,
    short_long::{LONG_HELP, ShortLong},
};
use crate::{Coins, Decision, Offer, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    let summary = "One fair coin picks short or long requests; greedy on that kind";
    SelectorKind::new("two-length", summary, |setup| {
        Ok(TwoLength { split: ShortLong::read(setup)?, lottery: Lottery::uniform(2) })
    })
    .parameter("long", LONG_HELP)
}

#[derive(Clone)]
struct TwoLength {
    split: ShortLong,
    lottery: Lottery,
}

impl Selector for TwoLength {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        let is_long = self.split.is_long(offer.request().longest());
        Decision::accept_if(self.lottery.enter(is_long.into(), coins))
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        (shape.max_segments() == 1 && self.split.separates_two_lengths(shape)).then_some(4.0)
    }
}
