//! Classify and select, when the range of lengths is not known.

use tisp_core::Shape;

use super::{
    classes::{CLASS_LIMIT, Doublings, most_classes},
    classify::RATIO_IN_CLASS,
    lottery::Lottery,
    zeta::{EPS_HELP, Zeta, read_eps},
};
use crate::{Coins, Decision, Offer, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    let summary = "classify for lengths not known in advance: earlier classes are likelier";
    SelectorKind::new("classify-zeta", summary, |setup| {
        let zeta = Zeta::new(1.0 + read_eps(setup)?, CLASS_LIMIT);
        Ok(ClassifyZeta { doublings: None, lottery: Lottery::by_appearance(zeta) })
    })
    .parameter("eps", EPS_HELP)
}

#[derive(Clone)]
struct ClassifyZeta {
    /// Anchored at the first request.
    doublings: Option<Doublings>,
    lottery: Lottery,
}

impl Selector for ClassifyZeta {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        let length = offer.request().longest();
        let class = self.doublings.get_or_insert_with(|| Doublings::of(length)).class(length);
        Decision::accept_if(self.lottery.enter(class, coins))
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        let odds = self.lottery.longest_odds(most_classes(shape)?);
        (shape.max_segments() == 1).then_some(RATIO_IN_CLASS * odds)
    }
}
