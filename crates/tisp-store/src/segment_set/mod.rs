//! A set of ticks, kept as disjoint segments in blocked sorted vectors.
//!
//! The blocks divide all of time among them. A segment that crosses from one into the next is cut
//! there, so each block answers for its range alone, and a query reads one block, rarely two.

mod block;
mod blocks;
mod directory;
mod hints;
mod kernel;
mod lane;
mod regions;
mod split;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod verify;

use tisp_core::{Segment, Tick};

use self::{
    block::{Block, Full},
    blocks::{BlockId, Blocks},
    directory::Directory,
};
use crate::{Backend, backend::Cache};

/// Below this many blocks the set stays in the second-level cache, and prefetching only costs.
const MIN_BLOCKS_TO_PREFETCH: usize = 1024;
/// From this many blocks (12 MB), most come from main memory. Prefetching them into the second-level
/// cache is then up to 1.9 times as fast as into the first, and for fewer it is a tenth slower.
const MIN_BLOCKS_IN_MEMORY: usize = 1 << 16;
/// The hints of this many segments are kept between a check and an insertion. A request with more
/// looks them up again.
const KEPT_HINTS: usize = 8;

/// A set of ticks: what is occupied at capacity 1, or the union of segments that may overlap.
///
/// An operation takes constant time when the directory's hint is right, and O(log n) amortised in
/// any case. `WORDS` sizes the blocks: three cache lines, unless a test wants tiny ones.
#[derive(Clone)]
pub struct SegmentSet<const WORDS: usize = 22> {
    blocks: Blocks<WORDS>,
    directory: Directory,
    /// The hinted blocks of the segments last asked about, which are usually inserted next.
    last_hints: [BlockId; KEPT_HINTS],
    backend: Backend,
}

impl Default for SegmentSet {
    fn default() -> Self {
        Self::with_backend(Backend::default())
    }
}

// The `_inlined` methods are forced inline only in release builds. In others that makes them
// slower.
impl<const WORDS: usize> SegmentSet<WORDS> {
    /// An empty set that searches with `backend`.
    pub fn with_backend(backend: Backend) -> Self {
        let mut blocks = Blocks::default();
        blocks.add(Block::new(Tick::MIN, Tick::MAX, &[]));
        Self { blocks, directory: Directory::default(), last_hints: [0; KEPT_HINTS], backend }
    }

    /// Whether no tick of `segments` is in the set.
    #[inline(never)]
    pub fn is_free(&mut self, segments: &[Segment]) -> bool {
        self.backend.enable(
            #[inline(always)]
            || self.is_free_inlined(self.backend, segments),
        )
    }

    /// Whether any tick of `segment` is in the set.
    #[inline]
    pub fn meets(&mut self, segment: Segment) -> bool {
        self.backend.enable(
            #[inline(always)]
            move || !self.is_free_inlined(self.backend, &[segment]),
        )
    }

    /// Adds `segments`, which were just found [free](Self::is_free) and do not overlap each other.
    #[inline(never)]
    pub fn insert(&mut self, segments: &[Segment]) {
        self.backend.enable(
            #[inline(always)]
            || self.insert_inlined(self.backend, segments),
        );
    }

    /// Adds `segments`, and says whether any of their ticks was in the set already.
    #[inline(never)]
    pub fn cover(&mut self, segments: &[Segment]) -> bool {
        self.backend.enable(
            #[inline(always)]
            || self.cover_inlined(self.backend, segments),
        )
    }

    /// [`is_free`](Self::is_free), for a loop in which `backend` is enabled.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_free_inlined(&mut self, backend: Backend, segments: &[Segment]) -> bool {
        for (index, segment) in segments.iter().enumerate() {
            let (start, end) = (segment.start(), segment.end());
            let id = self.directory.hints.get(start);
            self.last_hints[index % KEPT_HINTS] = id;
            let met = match self.holding(id, start, end) {
                Some(block) => block.meets(backend, start, end),
                None => self.meets_slowly(start, end),
            };
            if met {
                return false;
            }
        }
        true
    }

    /// The end of the first segment that overlaps `part`. A segment that crosses from one block
    /// into the next is stored in pieces, and then this is the end of the piece.
    #[inline(always)]
    pub fn first_end(&mut self, part: Segment) -> Option<Tick> {
        let (mut start, end, backend) = (part.start(), part.end(), self.backend);
        if let Some(block) = self.hinted(start, end) {
            return block.first_end(backend, start, end);
        }
        while start < end {
            let block = &self.blocks[self.directory.locate(&self.blocks, start)];
            if let found @ Some(_) = block.first_end(backend, start, end.min(block.high)) {
                return found;
            }
            start = block.high;
        }
        None
    }

    /// [`insert`](Self::insert), for a loop in which `backend` is enabled.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn insert_inlined(&mut self, backend: Backend, segments: &[Segment]) {
        for (index, segment) in segments.iter().enumerate() {
            let (start, end) = (segment.start(), segment.end());
            let id = match segments.len() {
                ..=KEPT_HINTS => self.last_hints[index % KEPT_HINTS],
                _ => self.directory.hints.get(start),
            };
            let fast_path = match self.holding(id, start, end) {
                Some(block) => block.insert(backend, start, end),
                None => Err(Full),
            };
            if fast_path.is_err() {
                let met = self.cover_slowly(start, end);
                debug_assert!(!met, "an inserted segment is free");
            }
        }
    }

    /// [`cover`](Self::cover), for a loop in which `backend` is enabled.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn cover_inlined(&mut self, backend: Backend, segments: &[Segment]) -> bool {
        let mut met = false;
        for segment in segments {
            let (start, end) = (segment.start(), segment.end());
            let fast_path = match self.hinted(start, end) {
                Some(block) => block.cover(backend, start, end),
                None => Err(Full),
            };
            met |= fast_path.unwrap_or_else(|Full| self.cover_slowly(start, end));
        }
        met
    }

    /// Takes out `segments`, each of which is all or part of one that was added.
    pub fn remove(&mut self, segments: &[Segment]) {
        self.backend.enable(
            #[inline(always)]
            || {
                for segment in segments {
                    let (mut start, end) = (segment.start(), segment.end());
                    while start < end {
                        let id = self.directory.locate(&self.blocks, start);
                        let high = self.blocks[id].high;
                        match self.blocks[id].remove(self.backend, start, end.min(high)) {
                            Ok(()) => start = high,
                            Err(Full) => self.split(id, start),
                        }
                    }
                }
            },
        );
    }

    /// Frees the memory of what lies before `time`, which from now on counts as in the set.
    pub fn forget_before(&mut self, time: Tick) {
        self.cover(Segment::new(Tick::MIN, time).as_slice());
    }

    /// Whether it is so large that [`prefetch`](Self::prefetch) gains anything.
    #[inline(always)]
    pub fn wants_prefetch(&self) -> bool {
        self.directory.block_count() >= MIN_BLOCKS_TO_PREFETCH
    }

    /// Fetches the blocks of the segments that come `soon`, and the hints of those that come
    /// `later`, which the next calls will need to find their blocks.
    #[inline(always)]
    pub fn prefetch(&self, soon: &[Segment], later: &[Segment]) {
        // Input that is roughly in time order works on the same few blocks.
        if let (Some(one), Some(other)) = (soon.first(), later.first())
            && self.directory.hints.are_near(one.start(), other.start())
        {
            return;
        }
        match self.directory.block_count() {
            ..MIN_BLOCKS_IN_MEMORY => self.prefetch_into(Cache::First, soon, later),
            _ => self.prefetch_from_memory(soon, later),
        }
    }

    /// Out of line, since a second copy in the deciding loop slows smaller sets.
    #[cold]
    #[inline(never)]
    fn prefetch_from_memory(&self, soon: &[Segment], later: &[Segment]) {
        self.prefetch_into(Cache::Second, soon, later);
    }

    #[inline(always)]
    fn prefetch_into(&self, cache: Cache, soon: &[Segment], later: &[Segment]) {
        for (index, soon) in soon.iter().enumerate() {
            self.directory.hints.prefetch(cache, later.get(index).unwrap_or(soon).start());
            self.blocks[self.directory.hints.get(soon.start())].prefetch(cache);
        }
    }

    /// The block that the hint names, if `[start, end)` lies within it.
    #[inline(always)]
    fn hinted(&mut self, start: Tick, end: Tick) -> Option<&mut Block<WORDS>> {
        self.holding(self.directory.hints.get(start), start, end)
    }

    /// The block `id`, if `[start, end)` lies within it.
    #[inline(always)]
    fn holding(&mut self, id: BlockId, start: Tick, end: Tick) -> Option<&mut Block<WORDS>> {
        let block = &mut self.blocks[id];
        (block.low <= start && end <= block.high).then_some(block)
    }

    /// The overlap test for a segment that crosses blocks or has a wrong hint.
    #[cold]
    fn meets_slowly(&mut self, mut start: Tick, end: Tick) -> bool {
        self.backend.enable(
            #[inline(always)]
            move || {
                while start < end {
                    let id = self.directory.locate(&self.blocks, start);
                    let block = &self.blocks[id];
                    if block.meets(self.backend, start, end.min(block.high)) {
                        return true;
                    }
                    let is_empty_and_passed = start == block.low && block.high < end;
                    if is_empty_and_passed {
                        self.absorb_empty(id);
                    }
                    start = self.blocks[id].high;
                }
                false
            },
        )
    }

    /// Stretches an empty block over the empty ones after it, which removals leave, so that a query
    /// reads few blocks.
    #[inline(never)]
    fn absorb_empty(&mut self, id: BlockId) {
        let (low, mut high) = (self.blocks[id].low, self.blocks[id].high);
        while high < Tick::MAX {
            let next = self.directory.next(id);
            let next_high = self.blocks[next].high;
            if self.blocks[next].meets(self.backend, high, next_high) {
                break;
            }
            self.directory.remove_after(&mut self.blocks, id);
            high = next_high;
        }
        self.blocks[id] = Block::new(low, high, &[]);
    }

    /// Covers a segment that crosses blocks, has a wrong hint or finds its block full.
    #[cold]
    fn cover_slowly(&mut self, mut start: Tick, end: Tick) -> bool {
        let mut met = false;
        while start < end {
            let id = self.directory.locate(&self.blocks, start);
            let block = &mut self.blocks[id];
            let (low, high) = (block.low, block.high);
            match block.cover(self.backend, start, end.min(high)) {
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
            let next = self.directory.next(id);
            let next_high = self.blocks[next].high;
            if next_high > end {
                break;
            }
            met |= self.blocks[next].meets(self.backend, high, next_high);
            self.directory.remove_after(&mut self.blocks, id);
            high = next_high;
        }
        self.blocks[id] = Block::new(low, high, &[low, high]);
        met
    }

    /// Halves a block in which a segment that starts at `incoming` found no room.
    fn split(&mut self, id: BlockId, incoming: Tick) {
        self.directory.prefetch_next(id);
        let right_id = self.backend.enable(
            #[inline(always)]
            || {
                let [left, right] = split::split(&self.blocks[id], incoming);
                self.blocks[id] = left;
                self.blocks.add(right)
            },
        );
        self.directory.add_after(&self.blocks, id, right_id);
    }
}
