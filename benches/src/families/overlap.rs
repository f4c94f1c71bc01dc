//! Listing the stored segments that overlap each query.
//!
//! The peers hold 32-bit closed intervals, so all ticks here fit in those.

use coitrees::{COITree, COITreeSortedQuerent, GenericInterval, IntervalTree as _, SortedQuerent};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use superintervals::IntervalMap;
use tisp_core::{Segment, Tick};
use tisp_store::interval_tree::IntervalTree;

use crate::{Contest, Implementation};

const STORED: usize = 1_000_000;
const QUERIES: usize = 200_000;
/// Gives about one hit a query among short segments.
const HORIZON: Tick = 100 * STORED as Tick;

/// The length of the stored segment with a given index.
type Length = fn(usize, &mut Rng) -> Tick;

const SHAPES: [(&str, Length); 4] = [
    ("short", |_, rng| short(rng)),
    ("deep", |_, rng| 40 * short(rng)),
    ("few-long", |index, rng| if index < 20 { HORIZON / 2 } else { short(rng) }),
    ("heavy-tail", |_, rng| HORIZON / 5 / rng.random_range(1..=STORED as Tick)),
];

pub fn contests() -> Vec<Contest> {
    let mut contests = Vec::new();
    for (shape, length) in SHAPES {
        for (order, is_sorted) in [("random", false), ("sorted", true)] {
            let names = ["tisp", "superintervals", "coitrees"];
            let prepare = move || implementations(length, is_sorted);
            let case = format!("{shape}-{order}");
            contests.push(Contest::new("overlap", case, QUERIES as u64, names, prepare));
        }
    }
    contests
}

fn short(rng: &mut Rng) -> Tick {
    rng.random_range(1..=100)
}

fn scatter(count: usize, length: Length, rng: &mut Rng) -> Vec<Segment> {
    let place = |index| {
        let start = rng.random_range(0..HORIZON);
        Segment::new(start, start + length(index, rng)).expect("lengths are positive")
    };
    (0..count).map(place).collect()
}

fn closed(segment: Segment) -> (i32, i32) {
    (segment.start() as i32, segment.end() as i32 - 1)
}

/// Each implementation answers with the sum of the ids that it listed.
fn implementations(length: Length, is_sorted: bool) -> Vec<Implementation> {
    let mut rng = Rng::seed_from_u64(1);
    let stored = scatter(STORED, length, &mut rng);
    let mut queries = scatter(QUERIES, |_, rng| short(rng), &mut rng);
    if is_sorted {
        queries.sort_unstable();
    }
    let expected = sum_of_ids(&stored, &queries);
    vec![
        Implementation::new(expected, tisp(&stored, queries.clone())),
        Implementation::new(expected, superintervals(&stored, queries.clone())),
        Implementation::new(expected, coitrees(&stored, queries, is_sorted)),
    ]
}

/// A segment overlaps the queries that start before its end, less those that end by its start.
fn sum_of_ids(stored: &[Segment], queries: &[Segment]) -> u64 {
    let [starts, ends] = [Segment::start, Segment::end].map(|tick_of| {
        let mut ticks: Vec<_> = queries.iter().copied().map(tick_of).collect();
        ticks.sort_unstable();
        ticks
    });
    let hits = |segment: &Segment| {
        starts.partition_point(|&start| start < segment.end())
            - ends.partition_point(|&end| end <= segment.start())
    };
    stored.iter().zip(0..).map(|(segment, id)| id * hits(segment) as u64).sum()
}

fn tisp(stored: &[Segment], queries: Vec<Segment>) -> impl FnMut() -> u64 + use<> {
    let tree = IntervalTree::new(stored.iter().copied().zip(0..));
    move || {
        let mut sum = 0;
        for &query in &queries {
            tree.for_each_overlap(query, |id| sum += u64::from(id));
        }
        sum
    }
}

fn superintervals(stored: &[Segment], queries: Vec<Segment>) -> impl FnMut() -> u64 + use<> {
    let mut map = IntervalMap::new();
    for ((first, last), id) in stored.iter().copied().map(closed).zip(0u32..) {
        map.add(first, last, id);
    }
    map.build();
    let mut found = Vec::new();
    move || {
        let mut sum = 0;
        for (first, last) in queries.iter().copied().map(closed) {
            found.clear();
            map.search_values(first, last, &mut found);
            sum += found.iter().copied().map(u64::from).sum::<u64>();
        }
        sum
    }
}

fn coitrees(
    stored: &[Segment],
    queries: Vec<Segment>,
    is_sorted: bool,
) -> impl FnMut() -> u64 + use<> {
    let intervals: Vec<_> = (stored.iter().copied().map(closed).zip(0u32..))
        .map(|((first, last), id)| coitrees::Interval::new(first, last, id))
        .collect();
    let tree: COITree<u32, u32> = COITree::new(&intervals);
    move || {
        let mut sum = 0;
        let mut in_order = COITreeSortedQuerent::new(&tree);
        for (first, last) in queries.iter().copied().map(closed) {
            if is_sorted {
                in_order.query(first, last, |hit| sum += id_of(hit));
            } else {
                tree.query(first, last, |hit| sum += id_of(hit));
            }
        }
        sum
    }
}

/// The type of a hit depends on the instruction set that coitrees was built for.
fn id_of(hit: &impl GenericInterval<u32>) -> u64 {
    u64::from(*hit.metadata())
}
