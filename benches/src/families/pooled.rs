//! Admission to a pool: beside a `BTreeMap`, and as the capacity grows.

use std::{collections::BTreeMap, ops::Range, rc::Rc};

use tisp_core::{Batch, Capacity, Segment, Tick};
use tisp_select::{Conditions, Registry, Trial};

use crate::{Contest, Implementation};

/// More than a day of traffic at the largest capacity.
const REQUESTS: u64 = 1_000_000;
const CAPACITIES: [i16; 3] = [100, 1000, 10_000];

pub fn contests() -> Vec<Contest> {
    let peer = Contest::new("pooled", "vod, capacity 100", REQUESTS, ["tisp", "BTreeMap"], || {
        let requests = viewings(100);
        let expected = greedy_on_array(&requests, 100);
        let tisp = greedy(Rc::clone(&requests), 100, expected);
        vec![tisp, Implementation::new(expected, move || greedy_on_map(&requests, 100))]
    });
    let names = CAPACITIES.map(|capacity| format!("capacity {capacity}"));
    let growth = Contest::new("pooled-growth", "vod", REQUESTS, names, || {
        let implementation = |capacity| {
            let requests = viewings(capacity);
            let expected = greedy_on_array(&requests, capacity);
            greedy(requests, capacity, expected)
        };
        CAPACITIES.map(implementation).into()
    });
    vec![peer, growth]
}

/// Traffic whose daily peak is a tenth above `capacity`.
fn viewings(capacity: i16) -> Rc<Batch> {
    let spec = format!("vod:n={REQUESTS},load={}", capacity + capacity / 10);
    let spec = spec.parse().expect("a well-formed spec");
    Rc::new(tisp_workload::generate(&spec, 0).expect("a known workload").requests)
}

fn greedy(requests: Rc<Batch>, capacity: i16, expected: u64) -> Implementation {
    let capacity = Capacity::Pooled(capacity.unsigned_abs().into());
    let conditions = Conditions { capacity, ..Conditions::default() };
    let spec = "greedy".parse().expect("a well-formed spec");
    let policy = Registry::default().build(&spec, &conditions).expect("a built-in selector");
    Implementation::new(expected, move || {
        Trial::new(&policy, 0, 0).decide_all(&requests).into_iter().map(u64::from).sum()
    })
}

/// The peer: a map from each breakpoint to the load that starts there.
fn greedy_on_map(requests: &Batch, capacity: i16) -> u64 {
    let load_at = |loads: &BTreeMap<Tick, i16>, tick| {
        loads.range(..=tick).next_back().map_or(0, |(_, &load)| load)
    };
    let mut loads = BTreeMap::new();
    let mut accepted = 0;
    for request in requests.iter() {
        let has_room = |segment: &Segment| {
            load_at(&loads, segment.start()) < capacity
                && loads.range(segment.start()..segment.end()).all(|(_, &load)| load < capacity)
        };
        if request.segments().iter().all(has_room) {
            accepted += 1;
            for segment in request.segments() {
                for tick in [segment.start(), segment.end()] {
                    loads.insert(tick, load_at(&loads, tick));
                }
                loads.range_mut(segment.start()..segment.end()).for_each(|(_, load)| *load += 1);
            }
        }
    }
    accepted
}

/// The answer, from a load for each bound in the trace. The map would take minutes at 10,000.
fn greedy_on_array(requests: &Batch, capacity: i16) -> u64 {
    let mut ticks: Vec<_> =
        requests.segments().iter().flat_map(|segment| [segment.start(), segment.end()]).collect();
    ticks.sort_unstable();
    let index = |tick| ticks.partition_point(|&earlier| earlier < tick);
    let mut loads = vec![0; ticks.len()];
    let mut accepted = 0;
    for request in requests.iter() {
        let ranges =
            request.segments().iter().map(|segment| index(segment.start())..index(segment.end()));
        let peak = |range: Range<usize>| loads[range].iter().copied().fold(0, i16::max);
        if ranges.clone().map(peak).all(|peak| peak < capacity) {
            accepted += 1;
            ranges.for_each(|range| loads[range].iter_mut().for_each(|load| *load += 1));
        }
    }
    accepted
}
