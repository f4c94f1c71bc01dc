//! A_vg: A_v in one pair of length classes, when their range is known (Theorem 10).

use tisp_core::Shape;

use super::{
    av::{self, RATIO_ON_TWO_DOUBLINGS},
    classes::{ClassPair, Classes, MAX_HELP, MIN_HELP},
    lottery::Lottery,
};
use crate::{Coins, Decision, Offer, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    SelectorKind::new(
        "av-groups",
        "Picks one pair of length classes uniformly; av in it",
        |setup| {
            let classes = Classes::read(setup)?;
            Ok(AvGroups { classes, lottery: Lottery::uniform(classes.count().pow(2)) })
        },
    )
    .parameter("min", MIN_HELP)
    .parameter("max", MAX_HELP)
}

#[derive(Clone)]
struct AvGroups {
    classes: Classes,
    lottery: Lottery,
}

impl Selector for AvGroups {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        decide(offer, coins, &mut self.lottery, |length| self.classes.class(length))
    }

    fn flips_are_local(&self) -> bool {
        true
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        (shape.max_segments() <= 2 && self.classes.cover(shape))
            .then(|| RATIO_ON_TWO_DOUBLINGS * self.classes.count().pow(2) as f64)
    }
}

/// A_v in the pair of classes that wins `lottery`.
#[inline(always)]
pub fn decide(
    offer: &mut Offer<'_>,
    coins: &mut Coins,
    lottery: &mut Lottery,
    class: impl Fn(u64) -> usize,
) -> Decision {
    let pair = ClassPair::of(offer.request().segments(), &class);
    if !lottery.enter(pair.number(), coins) {
        return Decision::Decline;
    }
    av::decide(offer, coins, |length| class(length) > pair.lowest_class())
}
