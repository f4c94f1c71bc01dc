//! Greedy admission on other libraries' ordered maps.
//!
//! Both key a segment by its end, so that one search finds the only segment that could be in the
//! way.

use std::{collections::BTreeMap, ops::Bound};

use brie_tree::{BTree, nonmax::NonMaxI64};
use tisp_core::{Batch, Segment, Tick};

/// brie-tree picks its instructions when it is compiled, and is slower without AVX2.
pub const BRIE_TREE: &str = if cfg!(all(target_arch = "x86_64", not(target_feature = "avx2"))) {
    "brie-tree without AVX2"
} else {
    "brie-tree"
};

/// The number accepted, and the store.
pub fn brie_tree(requests: &Batch) -> (u64, BTree<NonMaxI64, Tick>) {
    let key = |time: Tick| NonMaxI64::new(time).expect("no workload reaches the last tick");
    let after = |segment: &Segment| Bound::Excluded(key(segment.start()));
    let is_free = |next_start: Option<&Tick>, segment: &Segment| {
        next_start.is_none_or(|&start| start >= segment.end())
    };
    let (mut accepted, mut tree) = (0, BTree::new());
    for request in requests.iter() {
        let Some((last, others)) = request.segments().split_last() else { continue };
        if !others.iter().all(|segment| is_free(tree.cursor_at(after(segment)).value(), segment)) {
            continue;
        }
        // Only one cursor can be held while writing, so only the last check's position is reused.
        let mut cursor = tree.cursor_mut_at(after(last));
        if is_free(cursor.value(), last) {
            cursor.insert_before(key(last.end()), last.start());
            others.iter().for_each(|segment| _ = tree.insert(key(segment.end()), segment.start()));
            accepted += 1;
        }
    }
    (accepted, tree)
}

/// The number accepted, and the store.
pub fn btree_map(requests: &Batch) -> (u64, BTreeMap<Tick, Tick>) {
    let (mut accepted, mut map) = (0, BTreeMap::new());
    for request in requests.iter() {
        let is_free = |segment: &Segment| {
            map.range(segment.start() + 1..).next().is_none_or(|(_, &start)| start >= segment.end())
        };
        if request.segments().iter().all(is_free) {
            map.extend(request.segments().iter().map(|segment| (segment.end(), segment.start())));
            accepted += 1;
        }
    }
    (accepted, map)
}

/// A pool as a map from each breakpoint to the load that starts there.
#[derive(Default)]
pub struct LoadMap(BTreeMap<Tick, u64>);

impl LoadMap {
    /// The first tick of `segments` with a load of `capacity`.
    pub fn first_full(&self, segments: &[Segment], capacity: u64) -> Option<Tick> {
        segments.iter().find_map(|segment| {
            let later =
                self.0.range(segment.start()..segment.end()).map(|(&tick, &load)| (tick, load));
            let mut steps =
                [(segment.start(), self.load_at(segment.start()))].into_iter().chain(later);
            steps.find(|step| step.1 >= capacity).map(|step| step.0)
        })
    }

    /// Changes the load over `segments`.
    pub fn change(&mut self, segments: &[Segment], by: i64) {
        for segment in segments {
            for tick in [segment.start(), segment.end()] {
                self.0.insert(tick, self.load_at(tick));
            }
            for (_, load) in self.0.range_mut(segment.start()..segment.end()) {
                *load = load.wrapping_add_signed(by);
            }
        }
    }

    fn load_at(&self, tick: Tick) -> u64 {
        self.0.range(..=tick).next_back().map_or(0, |(_, &load)| load)
    }
}
