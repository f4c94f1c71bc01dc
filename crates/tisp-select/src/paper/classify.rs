//! Classify and select, when the range of lengths is known.

use tisp_core::Shape;

use super::{
    classes::{Classes, MAX_HELP, MIN_HELP},
    lottery::Lottery,
};
use crate::{Coins, Decision, Offer, Selector, SelectorKind};

/// An interval meets at most three disjoint ones that are more than half as long.
pub const RATIO_IN_CLASS: f64 = 3.0;

pub fn kind() -> SelectorKind {
    SelectorKind::new("classify", "Picks one doubling of length uniformly; greedy in it", |setup| {
        let classes = Classes::read(setup)?;
        Ok(Classify { classes, lottery: Lottery::uniform(classes.count()) })
    })
    .parameter("min", MIN_HELP)
    .parameter("max", MAX_HELP)
}

#[derive(Clone)]
struct Classify {
    classes: Classes,
    lottery: Lottery,
}

impl Selector for Classify {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        let class = self.classes.class(offer.request().longest());
        Decision::accept_if(self.lottery.enter(class, coins))
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        (shape.max_segments() == 1 && self.classes.cover(shape))
            .then(|| RATIO_IN_CLASS * self.classes.count() as f64)
    }
}
