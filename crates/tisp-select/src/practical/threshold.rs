//! Decline what is long.

use super::length_limit::LengthLimit;
use crate::{Coins, Decision, Offer, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    SelectorKind::new("threshold", "Declines long requests, and accepts the rest", |setup| {
        LengthLimit::from_setup(setup, "max").map(Threshold)
    })
    .parameter("max", "The greatest total length to accept. Default: twice the mean so far")
}

#[derive(Clone)]
struct Threshold(LengthLimit);

impl Selector for Threshold {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let length = offer.request().length();
        self.0.record(length);
        Decision::accept_if(!self.0.is_exceeded_by(length))
    }
}
