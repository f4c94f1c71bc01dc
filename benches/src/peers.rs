//! Greedy admission on other libraries' ordered maps.
//!
//! Both key a segment by its end, so that one search finds the only segment that could be in the way.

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
