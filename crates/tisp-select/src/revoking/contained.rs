//! Replace a request by one that lies inside it (Borodin and Karavasilis, 2023).

use std::cmp::Reverse;

use tisp_core::{Objective, Request, Segment};

use super::replace;
use crate::{Case, Coins, Decision, Held, Offer, Selector, SelectorKind};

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
        let (request, mut victims) = (offer.request(), 0);
        replace(
            offer,
            |held| Reverse((strictly_contains(held, &request), held.end())),
            |victim| {
                victims += 1;
                victims == 1 && strictly_contains(victim, &request)
            },
        )
    }

    fn guarantee(&self, case: &Case<'_>) -> Option<f64> {
        case.is_plain_by(Objective::Count).then(|| 2.0 * case.shape.lengths().len() as f64)
    }
}

fn strictly_contains(held: &Held, request: &Request<'_>) -> bool {
    let own = held.segments();
    let contains = |new: &Segment| {
        own[own.partition_point(|one| one.end() < new.end())].start() <= new.start()
    };
    held.end() >= request.end()
        && request.segments().iter().all(contains)
        && own.iter().map(|one| one.length()).sum::<u64>() > request.length()
}
