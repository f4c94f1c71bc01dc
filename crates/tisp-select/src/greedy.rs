//! Accept what fits.

use tisp_core::Shape;

use crate::{Coins, Decision, Offer, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    SelectorKind::new("greedy", "Accepts every request that fits", |_| Ok(Greedy))
}

#[derive(Clone)]
struct Greedy;

impl Selector for Greedy {
    #[inline(always)]
    fn decide(&mut self, _: &mut Offer<'_>, _: &mut Coins) -> Decision {
        Decision::Accept
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        // A segment meets at most two disjoint ones of its own length.
        (shape.lengths().len() == 1).then(|| 2.0 * shape.max_segments() as f64)
    }
}
