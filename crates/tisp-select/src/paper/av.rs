//! A_v, which schedules long requests virtually half of the time (Theorems 8 and 9).

use tisp_core::Shape;

use super::short_long::{LONG_HELP, ShortLong};
use crate::{Chance, Coins, Decision, Offer, Selector, SelectorKind};

const RATIO_ON_TWO_LENGTHS: f64 = 16.0;
pub const RATIO_ON_TWO_DOUBLINGS: f64 = 24.0;

pub fn kind() -> SelectorKind {
    let summary = "Greedy on short requests; a fair coin accepts a long one or makes it virtual";
    SelectorKind::new("av", summary, |setup| ShortLong::read(setup).map(Av))
        .parameter("long", LONG_HELP)
}

#[derive(Clone)]
struct Av(ShortLong);

impl Selector for Av {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        decide(offer, coins, |length| self.0.is_long(length))
    }

    fn flips_are_local(&self) -> bool {
        true
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        if shape.max_segments() > 2 {
            None
        } else if self.0.separates_two_lengths(shape) {
            Some(RATIO_ON_TWO_LENGTHS)
        } else {
            self.0.separates_two_doublings(shape).then_some(RATIO_ON_TWO_DOUBLINGS)
        }
    }
}

/// The rule of A_v. The marks are the virtual requests.
#[inline(always)]
pub fn decide(offer: &mut Offer<'_>, coins: &mut Coins, is_long: impl Fn(u64) -> bool) -> Decision {
    if !offer.fits() {
        return Decision::Decline;
    }
    let mut has_long = false;
    for &segment in offer.request().segments() {
        if is_long(segment.length()) {
            if offer.meets_mark(segment) {
                return Decision::Decline;
            }
            has_long = true;
        }
    }
    if has_long && !coins.flip(Chance::HALF) {
        offer.mark();
        return Decision::Decline;
    }
    Decision::Accept
}
