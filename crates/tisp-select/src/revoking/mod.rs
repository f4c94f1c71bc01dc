//! Selectors that may drop what they accepted.

mod contained;
mod earliest_end;
mod lr;
mod woeginger;

use crate::{Decision, Held, Offer, SelectorKind};

pub fn kinds() -> Vec<SelectorKind> {
    vec![earliest_end::kind(), contained::kind(), woeginger::kind(), lr::kind(), lr::sum_kind()]
}

/// Takes victims in `order` until the request fits, and accepts if `allows` each of them in turn.
#[inline(always)]
pub fn replace<K: Ord>(
    offer: &mut Offer<'_>,
    order: impl Fn(&Held) -> K,
    mut allows: impl FnMut(&Held) -> bool,
) -> Decision {
    while let Some(victim) = offer.displace(&order) {
        if !allows(victim) {
            return Decision::Decline;
        }
    }
    Decision::Accept
}

/// As [`replace`], but it declines if one victim is not enough.
#[inline(always)]
fn replace_one<K: Ord>(
    offer: &mut Offer<'_>,
    order: impl Fn(&Held) -> K,
    allows: impl Fn(&Held) -> bool,
) -> Decision {
    let mut is_first = true;
    replace(offer, order, |victim| std::mem::take(&mut is_first) && allows(victim))
}
