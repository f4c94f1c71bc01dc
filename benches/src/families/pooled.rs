//! Admission at real capacities: beside a heap and a map, on channels, and by `adaptive`.

use std::{cmp::Reverse, collections::BinaryHeap, sync::Arc};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Attributes, Batch, Capacity, Trace};

use crate::{Contest, Implementation, peers::LoadMap, suite};

const REQUESTS: u64 = 1_000_000;

pub fn contests() -> Vec<Contest> {
    let mut contests = Vec::from([10, 1000, 100_000].map(beside_heap));
    contests.push(Contest::new(
        "pooled",
        "vod, capacity 100",
        REQUESTS,
        ["tisp", "BTreeMap"],
        || beside(&format!("vod:n={REQUESTS},load=110"), 100, greedy_on_map),
    ));
    contests.push(pinned_bitrates("500 Mb/s, unbroken", "poisson"));
    contests.push(pinned_bitrates("500 Mb/s, with breaks", "vod"));
    for capacity in [1, 10, 100, 1000, 30_000] {
        contests.push(adaptive("vod", REQUESTS, 2 * capacity, capacity));
    }
    // Here `greedy` has least to do, or `adaptive` is still learning.
    contests.push(adaptive("poisson", REQUESTS, 10, 10));
    contests.push(adaptive("vod", REQUESTS, 30, 1));
    contests.push(adaptive("vod", 3000, 30, 1));
    contests
}

fn beside_heap(capacity: u64) -> Contest {
    let case = format!("poisson, capacity {capacity}");
    Contest::new("pooled-heap", case, REQUESTS, ["tisp", "BinaryHeap"], move || {
        beside(&format!("poisson:n={REQUESTS},load={capacity}"), capacity, greedy_on_heap)
    })
}

/// One long run beside ten short ones, which shows whether the time is linear in the requests.
fn pinned_bitrates(case: &str, workload: &'static str) -> Contest {
    Contest::new("pinned", case, 40_000, ["40,000 requests", "ten runs of 4,000"], move || {
        let capacity = Capacity::Pinned(500_000_000);
        let mut short = repeatable("greedy", &bitrates(workload, 4000), capacity);
        // Each short run checks its own answer.
        let ten_runs =
            Implementation::timing_itself(0, move || (0, (0..10).map(|_| short.time()).sum()));
        vec![repeatable("greedy", &bitrates(workload, 40_000), capacity), ten_runs]
    })
}

fn adaptive(generator: &str, requests: u64, load: u64, capacity: u64) -> Contest {
    let workload = format!("{generator}:n={requests},load={load}");
    let (case, names) = (format!("{workload}, capacity {capacity}"), ["greedy", "adaptive"]);
    Contest::new("adaptive", case, requests, names, move || {
        let trace = suite::trace(&workload);
        names.map(|name| repeatable(name, &trace, Capacity::Pooled(capacity))).into()
    })
}

/// `greedy` in a pool, and a `peer` that must accept as many.
fn beside(workload: &str, capacity: u64, peer: fn(&Batch, u64) -> u64) -> Vec<Implementation> {
    let trace = suite::trace(workload);
    let greedy = suite::policy_at("greedy", &trace, Capacity::Pooled(capacity));
    let (expected, for_peer) = (peer(&trace.requests, capacity), trace.clone());
    vec![
        Implementation::new(expected, move || suite::run(&greedy, &trace, 0)),
        Implementation::new(expected, move || peer(&for_peer.requests, capacity)),
    ]
}

/// With no peer to ask, each run must repeat the first.
fn repeatable(selector: &str, trace: &Arc<Trace>, capacity: Capacity) -> Implementation {
    let (policy, trace) = (suite::policy_at(selector, trace, capacity), trace.clone());
    Implementation::new(suite::run(&policy, &trace, 0), move || suite::run(&policy, &trace, 0))
}

/// About a hundred viewings at once, of 0.5 to 8 million bits a second.
fn bitrates(workload: &str, count: usize) -> Arc<Trace> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(suite::SEED);
    let mut requests = Batch::default();
    for request in suite::trace(&format!("{workload}:n={count},load=100")).requests.iter() {
        let demand = rng.random_range(500_000..8_000_000);
        requests.push(request.segments(), Attributes { demand, ..Attributes::default() });
    }
    Arc::new(requests.into())
}

/// For plain intervals in start order.
fn greedy_on_heap(requests: &Batch, capacity: u64) -> u64 {
    let (mut ends, mut accepted) = (BinaryHeap::new(), 0);
    for segment in requests.segments() {
        while ends.peek().is_some_and(|&Reverse(end)| end <= segment.start()) {
            ends.pop();
        }
        if (ends.len() as u64) < capacity {
            ends.push(Reverse(segment.end()));
            accepted += 1;
        }
    }
    accepted
}

fn greedy_on_map(requests: &Batch, capacity: u64) -> u64 {
    let (mut loads, mut accepted) = (LoadMap::default(), 0);
    for request in requests.iter() {
        if loads.first_full(request.segments(), capacity).is_none() {
            loads.change(request.segments(), 1);
            accepted += 1;
        }
    }
    accepted
}
