//! Ã_vg: A_v in one pair of length classes, when their range is not known (Theorem 12).

use tisp_core::Shape;

use super::{
    av::RATIO_ON_TWO_DOUBLINGS,
    av_groups,
    classes::{CLASS_LIMIT, Doublings, most_classes},
    lottery::Lottery,
    zeta::{EPS_HELP, Zeta, read_eps},
};
use crate::{Coins, Decision, Offer, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    let summary = "av-groups for lengths not known in advance: earlier groups are likelier";
    SelectorKind::new("av-zeta", summary, |setup| {
        let zeta = Zeta::new(1.0 + read_eps(setup)? / 2.0, CLASS_LIMIT.pow(2));
        Ok(AvZeta { doublings: None, lottery: Lottery::by_appearance(zeta) })
    })
    .parameter("eps", EPS_HELP)
}

#[derive(Clone)]
struct AvZeta {
    /// Anchored at the first request's first segment.
    doublings: Option<Doublings>,
    lottery: Lottery,
}

impl Selector for AvZeta {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        let first_length = || offer.request().segments()[0].length();
        let doublings = *self.doublings.get_or_insert_with(|| Doublings::of(first_length()));
        av_groups::decide(offer, coins, &mut self.lottery, |length| doublings.class(length))
    }

    fn flips_are_local(&self) -> bool {
        true
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        let odds = self.lottery.longest_odds(most_classes(shape)?.pow(2));
        (shape.max_segments() <= 2).then_some(RATIO_ON_TWO_DOUBLINGS * odds)
    }
}
