//! A set of ticks, kept as disjoint segments in blocked sorted vectors.
//!
//! The blocks divide all of time among them. A segment that crosses from one into the next is cut
//! there, so each block answers for its range alone, and a query reads one block, rarely two.

mod arena;
mod block;
mod directory;
mod kernel;
mod lane;
mod split;
#[cfg(test)]
mod tests;

use tisp_core::{Segment, Tick};

use self::{
    arena::{Arena, BlockId},
    block::{Block, Full},
    directory::Directory,
    kernel::{Kernel, with_kernel},
};
use crate::Backend;

/// Below this many blocks the set stays in the second-level cache, and prefetching only costs.
const MIN_BLOCKS_TO_PREFETCH: usize = 1024;

/// A set of ticks: what is occupied at capacity 1, or the union of segments that may overlap.
///
/// An operation takes constant time when the directory's hint is right, and O(log n) amortised in any
/// case. `WORDS` sizes the blocks: four cache lines, unless a test wants tiny ones.
#[derive(Clone)]
pub struct SegmentSet<const WORDS: usize = 30> {
    blocks: Arena<WORDS>,
    directory: Directory,
    backend: Backend,
}

impl Default for SegmentSet {
    fn default() -> Self {
        Self::with_backend(Backend::default())
    }
}

impl<const WORDS: usize> SegmentSet<WORDS> {
    /// An empty set that searches with `backend`.
    pub fn with_backend(backend: Backend) -> Self {
        let mut blocks = Arena::default();
        let directory = Directory::new(blocks.add(Block::new(Tick::MIN, Tick::MAX, &[])));
        Self { blocks, directory, backend }
    }

    /// Whether no tick of `segments` is in the set.
    #[inline]
    pub fn is_free(&mut self, segments: &[Segment]) -> bool {
        with_kernel!(self.backend, kernel => {
            for segment in segments {
                if self.meets(kernel, segment.start(), segment.end()) {
                    return false;
                }
            }
            true
        })
    }

    /// Adds `segments`, which are [free](Self::is_free) and do not overlap each other.
    #[inline]
    pub fn insert(&mut self, segments: &[Segment]) {
        with_kernel!(self.backend, kernel => {
            for segment in segments {
                let (start, end) = (segment.start(), segment.end());
                let block = self.block_at(start);
                if end > block.high || block.insert(kernel, start, end).is_err() {
                    self.cover_slowly(start, end);
                }
            }
        });
    }

    /// Adds `segments`, and says whether any of their ticks was in the set already.
    #[inline]
    pub fn cover(&mut self, segments: &[Segment]) -> bool {
        with_kernel!(self.backend, kernel => {
            let mut met = false;
            for segment in segments {
                let (start, end) = (segment.start(), segment.end());
                let block = self.block_at(start);
                let outcome = if end > block.high { Err(Full) } else { block.cover(kernel, start, end) };
                met |= outcome.unwrap_or_else(|Full| self.cover_slowly(start, end));
            }
            met
        })
    }

    /// Frees the memory of what lies before `time`, which from now on counts as in the set.
    pub fn forget_before(&mut self, time: Tick) {
        self.cover(Segment::new(Tick::MIN, time).as_slice());
    }

    /// Warms the cache for segments that come `soon`, and for those that come `later`.
    #[inline]
    pub fn prefetch(&self, soon: &[Segment], later: &[Segment]) {
        if self.directory.block_count() < MIN_BLOCKS_TO_PREFETCH {
            return;
        }
        for segment in later {
            self.directory.prefetch_hint(segment.start());
        }
        for segment in soon {
            self.blocks[self.directory.hint(segment.start())].prefetch();
        }
    }

    #[inline(always)]
    fn meets(&mut self, kernel: impl Kernel, mut start: Tick, end: Tick) -> bool {
        // No block between two others is empty, so this reads at most three.
        loop {
            let block = self.block_at(start);
            let met = block.meets(kernel, start, end.min(block.high));
            if end <= block.high || met {
                return met;
            }
            start = block.high;
        }
    }

    #[inline(always)]
    fn block_at(&mut self, time: Tick) -> &mut Block<WORDS> {
        let id = self.locate(time);
        &mut self.blocks[id]
    }

    #[inline(always)]
    fn locate(&mut self, time: Tick) -> BlockId {
        let hint = self.directory.hint(time);
        if self.blocks[hint].contains(time) { hint } else { self.directory.search(time) }
    }

    /// Covers a segment that crosses blocks or finds its block full.
    #[cold]
    fn cover_slowly(&mut self, mut start: Tick, end: Tick) -> bool {
        let mut met = false;
        while start < end {
            let id = self.locate(start);
            let block = &mut self.blocks[id];
            let (low, high) = (block.low, block.high);
            match with_kernel!(self.backend, kernel => block.cover(kernel, start, end.min(high))) {
                Ok(met_here) if start == low && high < end => {
                    met |= met_here | self.absorb_following(id, end);
                    start = self.blocks[id].high;
                }
                Ok(met_here) => (met, start) = (met | met_here, high),
                Err(Full) => self.split(id, start),
            }
        }
        met
    }

    /// Stretches a fully covered block over those after it that end by `end`, so that covering them
    /// again costs nothing. Says whether they held anything.
    fn absorb_following(&mut self, id: BlockId, end: Tick) -> bool {
        let (low, mut high) = (self.blocks[id].low, self.blocks[id].high);
        let mut met = false;
        while high < end {
            let next = self.locate(high);
            let next_high = self.blocks[next].high;
            if next_high > end {
                break;
            }
            met |= self.blocks[next].meets(kernel::Portable, high, next_high);
            self.directory.remove(high);
            self.blocks.remove(next);
            high = next_high;
        }
        self.blocks[id] = Block::new(low, high, &[low, high]);
        met
    }

    fn split(&mut self, id: BlockId, incoming: Tick) {
        let [left, right] = split::split(&self.blocks[id], incoming);
        let (low, high) = (right.low, right.high);
        self.blocks[id] = left;
        let right_id = self.blocks.add(right);
        self.directory.add(low, high, right_id);
    }
}
