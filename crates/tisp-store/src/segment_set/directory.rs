//! From a point in time to the block that holds it.

use std::collections::BTreeMap;

use tisp_core::Tick;

use super::{
    blocks::{BlockId, Blocks},
    hints::Hints,
};
use crate::backend::prefetch;

/// How far to the right of a wrong hint a block is looked for, before the index is asked.
const MAX_STEPS_FROM_HINT: usize = 3;
/// After this many searches for each block, the hints are fitted to the data again. A fit visits
/// every block, so this keeps its cost well below that of the searches.
const MAX_SEARCHES_PER_BLOCK: usize = 16;
/// Hints that led to more searches than this have failed, and the next fit tries the other kind:
/// regions in place of one table, or the reverse.
const FAILED_SEARCHES_PER_BLOCK: usize = 2;
/// A smaller set gets no regions. Its searches are quick, and may come only from its table being
/// short.
const MIN_BLOCKS_FOR_REGIONS: usize = 128;

/// The order of the blocks, with hints that nearly always avoid a search.
#[derive(Clone)]
pub struct Directory {
    pub hints: Hints,
    /// By id, the block that comes next in time.
    next: Vec<BlockId>,
    /// Blocks by their first tick. Only searches add to it, so a split costs nothing here.
    index: BTreeMap<Tick, BlockId>,
    block_count: usize,
    /// How often the hints have been wrong since they were fitted.
    searches: usize,
}

impl Default for Directory {
    /// The directory of block 0 alone.
    fn default() -> Self {
        let index = [(Tick::MIN, 0)].into();
        Self { hints: Hints::default(), next: vec![0], index, block_count: 1, searches: 0 }
    }
}

impl Directory {
    #[inline(always)]
    pub fn block_count(&self) -> usize {
        self.block_count
    }

    pub fn next(&self, id: BlockId) -> BlockId {
        self.next[id as usize]
    }

    /// Fetches the link from `id`, which a split of it will change.
    #[inline(always)]
    pub fn prefetch_next(&self, id: BlockId) {
        prefetch(&self.next[id as usize]);
    }

    /// The block that holds `time`.
    #[inline]
    pub fn locate<const WORDS: usize>(&mut self, blocks: &Blocks<WORDS>, time: Tick) -> BlockId {
        let mut id = self.hints.get(time);
        for steps in 0..=MAX_STEPS_FROM_HINT {
            match (blocks[id].low <= time, time < blocks[id].high) {
                (true, true) => {
                    if steps > 0 {
                        self.correct_hint(blocks, time, id);
                    }
                    return id;
                }
                (true, false) => id = self.next(id),
                (false, _) => break,
            }
        }
        self.search(blocks, time)
    }

    /// Learns from a hint for `time` that named a block before the right one, `id`.
    fn correct_hint<const WORDS: usize>(
        &mut self,
        blocks: &Blocks<WORDS>,
        time: Tick,
        id: BlockId,
    ) {
        if !self.hints.has_regions() {
            self.hints.correct(time, blocks[id].low, id);
        } else if blocks[id].high == Tick::MAX {
            // Regions have no cells for data that has moved on, so this counts against them.
            self.count_search(blocks);
        }
    }

    /// Records that `right` was split off `left`.
    pub fn add_after<const WORDS: usize>(
        &mut self,
        blocks: &Blocks<WORDS>,
        left: BlockId,
        right: BlockId,
    ) {
        self.next.resize(self.next.len().max(right as usize + 1), 0);
        self.next[right as usize] = std::mem::replace(&mut self.next[left as usize], right);
        self.block_count += 1;
        if self.hints.has_room_for(self.block_count) {
            self.hints.point_at(blocks[right].low, blocks[right].high, right);
        } else {
            self.refit(blocks);
        }
    }

    /// Frees the block after `left`. The caller then stretches `left` over its range.
    pub fn remove_after<const WORDS: usize>(&mut self, blocks: &mut Blocks<WORDS>, left: BlockId) {
        let removed = self.next(left);
        self.next[left as usize] = self.next(removed);
        self.index.remove(&blocks[removed].low);
        blocks.remove(removed);
        self.block_count -= 1;
    }

    /// Panics unless the index is exact, and every hint and link can be followed.
    #[cfg(test)]
    pub fn verify<const WORDS: usize>(&self, blocks: &Blocks<WORDS>) {
        assert!(self.index.contains_key(&Tick::MIN), "every search has a block to start from");
        for (&low, &id) in &self.index {
            let block = &blocks[id];
            assert!(block.low == low && low < block.high, "the index entry at {low} is stale");
        }
        assert_eq!(self.next.len(), blocks.slots());
        assert!(self.next.iter().all(|&id| (id as usize) < blocks.slots()));
        assert!(self.block_count == 1 || self.hints.has_room_for(self.block_count));
        self.hints.verify(blocks.slots());
    }

    /// Finds the block of `time` without a hint: from the last indexed block before it, along the
    /// links. Each block on the way is indexed, and so never walked over again: O(log n) amortised.
    fn search<const WORDS: usize>(&mut self, blocks: &Blocks<WORDS>, time: Tick) -> BlockId {
        self.count_search(blocks);
        let (_, &(mut id)) =
            self.index.range(..=time).next_back().expect("a block starts at Tick::MIN");
        while blocks[id].high <= time {
            let low = blocks[id].high;
            id = self.next(id);
            self.index.insert(low, id);
        }
        self.hints.set(time, id);
        id
    }

    fn count_search<const WORDS: usize>(&mut self, blocks: &Blocks<WORDS>) {
        self.searches += 1;
        if self.searches > MAX_SEARCHES_PER_BLOCK * self.block_count {
            self.refit(blocks);
        }
    }

    fn refit<const WORDS: usize>(&mut self, blocks: &Blocks<WORDS>) {
        let has_failed = self.searches > FAILED_SEARCHES_PER_BLOCK * self.block_count;
        let mut ranges: Vec<_> = blocks.ranges().collect();
        let wants_regions = self.hints.has_regions() != has_failed;
        self.hints = if wants_regions && self.block_count >= MIN_BLOCKS_FOR_REGIONS {
            ranges.sort_unstable();
            Hints::fitted_by_region(&ranges)
        } else {
            Hints::fitted(&ranges)
        };
        self.searches = 0;
    }
}
