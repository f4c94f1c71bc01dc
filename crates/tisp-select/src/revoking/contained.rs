//! Replace a request by one that lies inside it (Borodin and Karavasilis, 2023).

use std::cmp::Reverse;

use tisp_core::{Objective, Request, Segment};

use super::replace_one;
use crate::{Coins, Decision, Held, Offer, ProofCase, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    let summary = "Replaces one request that strictly contains the new one";
    SelectorKind::new("contained", summary, |_| Ok(Contained))
}

#[derive(Clone)]
struct Contained;

impl Selector for Contained {
    const REVOKES: bool = true;

    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let request = offer.request();
        let contains_it = |held: &Held| strictly_contains(held, &request);
        replace_one(offer, |held| Reverse((contains_it(held), held.end())), contains_it)
    }

    fn guarantee(&self, case: &ProofCase<'_>) -> Option<f64> {
        case.is_plain_by(Objective::Count).then(|| 2.0 * case.shape.lengths().len() as f64)
    }
}

fn strictly_contains(held: &Held, request: &Request<'_>) -> bool {
    let outer = held.segments();
    let contains = |inner: &Segment| {
        let first_to_reach = outer.partition_point(|segment| segment.end() < inner.end());
        outer[first_to_reach].start() <= inner.start()
    };
    held.end() >= request.end()
        && request.segments().iter().all(contains)
        && outer.iter().map(|segment| segment.length()).sum::<u64>() > request.length()
}
