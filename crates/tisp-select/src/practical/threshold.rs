//! Decline what is long.

use super::cutoff::Cutoff;
use crate::{Coins, Decision, Offer, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    SelectorKind::new("threshold", "Declines long requests, and accepts the rest", |setup| {
        Cutoff::from_setup(setup, "max").map(Threshold)
    })
    .parameter("max", "The greatest total length to accept. Default: twice the mean so far")
}

#[derive(Clone)]
struct Threshold(Cutoff);

impl Selector for Threshold {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        Decision::accept_if(!self.0.is_exceeded_by(offer.request().length()))
    }
}
