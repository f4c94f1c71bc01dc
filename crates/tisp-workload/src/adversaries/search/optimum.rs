//! The exact optimum of a tiny trace, with a set of requests as the bits of one word.
//!
//! A search needs a hundred thousand optima, and the general solver takes longer to set up than
//! this takes to finish.

use tisp_core::{Batch, Request};

pub const MAX_REQUESTS: u64 = u64::BITS as u64;

/// A largest set of `requests` of which no two meet. There is at least one request.
pub fn largest_schedule(requests: &Batch) -> u64 {
    let meet = |a: &Request<'_>, b: &Request<'_>| {
        a.segments().iter().any(|ours| b.segments().iter().any(|theirs| ours.overlaps(*theirs)))
    };
    let all: Vec<_> = requests.iter().collect();
    let mut conflicts = vec![0; all.len()];
    for later in 0..all.len() {
        for earlier in (0..=later).filter(|&earlier| meet(&all[earlier], &all[later])) {
            conflicts[earlier] |= 1 << later;
            conflicts[later] |= 1 << earlier;
        }
    }
    largest_among(u64::MAX >> (MAX_REQUESTS - all.len() as u64), &conflicts)
}

/// `conflicts` has, for each request, those that it meets, itself included.
fn largest_among(open: u64, conflicts: &[u64]) -> u64 {
    let rivals = |request: usize| conflicts[request] & open;
    let taking = |request: usize| 1 << request | largest_among(open & !rivals(request), conflicts);
    // If a request's rivals all meet each other, a schedule has at most one, which it can replace.
    let is_safe = |&request: &usize| {
        members(rivals(request)).all(|rival| rivals(request) & !conflicts[rival] == 0)
    };
    if let Some(safe) = members(open).find(is_safe) {
        return taking(safe);
    }
    let Some(busiest) = members(open).max_by_key(|&request| rivals(request).count_ones()) else {
        return 0;
    };
    let without = largest_among(open & !(1 << busiest), conflicts);
    std::cmp::max_by_key(taking(busiest), without, |schedule| schedule.count_ones())
}

fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}
