//! A table that guesses the block for a point in time.

use tisp_core::Tick;

use super::{blocks::BlockId, regions::Regions};
use crate::backend::{Cache, prefetch_into};

/// With this many cells for each block, a block of typical span begins and ends with a cell, so its
/// hints are always right. Each cell costs four bytes.
const MIN_CELLS_PER_BLOCK: usize = 4;
/// A block that spans more than this many times the median counts as a gap between clusters.
const MAX_SPAN_OVER_MEDIAN: u64 = 8;
/// Bounds the work of a split, and the hints that one wide block takes from others.
const MAX_CELLS_PER_BLOCK: usize = 32;
/// The blocks of this many cells fit in the second-level cache, so prefetching among them gains
/// nothing.
const NEAR_CELLS: u64 = 512;

/// Time is cut into cells, which wrap around the table. So it serves one dense range, clusters far
/// apart and a moving window alike. A hint may be wrong; the caller checks it.
///
/// Where one width of cell does not serve, [`Regions`] take the place of the table.
#[derive(Clone)]
pub struct Hints {
    /// For each cell, the block of its first tick. Its length is a power of two, or 0 with regions.
    table: Vec<BlockId>,
    /// A cell is `2^cell_bits` ticks.
    cell_bits: u32,
    regions: Regions,
    /// With more blocks than this, the hints must be fitted again.
    most_blocks: usize,
}

impl Default for Hints {
    fn default() -> Self {
        Self { table: vec![0], cell_bits: 0, regions: Regions::default(), most_blocks: 0 }
    }
}

impl Hints {
    /// Hints for blocks given as `(low, high, id)`, with cells so wide that they wrap at most once.
    pub fn fitted(blocks: &[(Tick, Tick, BlockId)]) -> Self {
        let cell_count = (blocks.len() * MIN_CELLS_PER_BLOCK).next_power_of_two();
        // The spans of the first and the last block say nothing about the data, so they count as
        // usual ones.
        let inner = blocks.iter().filter(|&&(low, high, _)| !is_outer(low, high));
        let mut spans: Vec<_> = inner.map(|&(low, high, _)| high.abs_diff(low)).collect();
        let middle = spans.len().checked_sub(1).map(|last| last / 2);
        let median = middle.map_or(u64::MAX / 2, |middle| *spans.select_nth_unstable(middle).1);
        spans.resize(blocks.len(), median);
        let max_span = median.saturating_mul(MAX_SPAN_OVER_MEDIAN);
        let total: u128 = spans.into_iter().map(|span| u128::from(span.min(max_span))).sum();
        let cell_bits = total.div_ceil(cell_count as u128).next_power_of_two().ilog2();
        let (regions, most_blocks) = (Regions::default(), cell_count / MIN_CELLS_PER_BLOCK);
        Self { table: vec![0; cell_count], cell_bits, regions, most_blocks }.pointing_at(blocks)
    }

    /// Hints with a width of cell for each region. The blocks are in order of time.
    pub fn fitted_by_region(blocks: &[(Tick, Tick, BlockId)]) -> Self {
        let regions = Regions::fitted(blocks, 2 * MIN_CELLS_PER_BLOCK);
        Self { table: Vec::new(), cell_bits: 0, regions, most_blocks: 2 * blocks.len() }
            .pointing_at(blocks)
    }

    fn pointing_at(mut self, blocks: &[(Tick, Tick, BlockId)]) -> Self {
        blocks.iter().for_each(|&(low, high, id)| self.point_at(low, high, id));
        self
    }

    pub fn has_regions(&self) -> bool {
        self.table.is_empty()
    }

    pub fn has_room_for(&self, block_count: usize) -> bool {
        block_count <= self.most_blocks
    }

    #[inline(always)]
    pub fn get(&self, time: Tick) -> BlockId {
        // The bounds check is also the test for regions, so other data pays nothing for them.
        match self.table.get(self.wrapped(time >> self.cell_bits)) {
            Some(&id) => id,
            None => self.regions.get(time),
        }
    }

    pub fn set(&mut self, time: Tick, id: BlockId) {
        let slot = self.wrapped(time >> self.cell_bits);
        *self.table.get_mut(slot).unwrap_or_else(|| self.regions.cell_mut(time)) = id;
    }

    /// Points the cell of `time` at the block `id`, if that begins at `low` and no later than the
    /// cell.
    pub fn correct(&mut self, time: Tick, low: Tick, id: BlockId) {
        if low <= time >> self.cell_bits << self.cell_bits {
            self.set(time, id);
        }
    }

    /// With regions it does nothing, since finding the cell costs more than fetching it.
    #[inline(always)]
    pub fn prefetch(&self, cache: Cache, time: Tick) {
        if let Some(cell) = self.table.get(self.wrapped(time >> self.cell_bits)) {
            prefetch_into(cache, cell);
        }
    }

    /// Whether the blocks between two times are so few that they stay in the cache.
    #[inline(always)]
    pub fn are_near(&self, one: Tick, other: Tick) -> bool {
        one.abs_diff(other) >> self.cell_bits < NEAR_CELLS && !self.has_regions()
    }

    /// Points the cells that begin in `[low, high)` at `id`.
    pub fn point_at(&mut self, low: Tick, high: Tick, id: BlockId) {
        if self.has_regions() {
            return self.regions.point_at(low, high, id);
        }
        let (before, last) =
            (low.saturating_sub(1) >> self.cell_bits, (high - 1) >> self.cell_bits);
        // The first and last blocks span far more cells than the table has. They are queried only
        // next to the data, so they get a few cells there.
        let most = if is_outer(low, high) { self.table.len() / 16 + 1 } else { usize::MAX };
        let count = last.abs_diff(before).min(most.min(MAX_CELLS_PER_BLOCK) as u64) as i64;
        let before = if low == Tick::MIN { last - count } else { before };
        for cell in before + 1..before + 1 + count {
            let slot = self.wrapped(cell);
            self.table[slot] = id;
        }
    }

    /// Panics unless every hint, right or wrong, is one of `block_slots` blocks.
    #[cfg(test)]
    pub fn verify(&self, block_slots: usize) {
        assert!(self.table.len().is_power_of_two() == self.regions.table.is_empty());
        assert!(self.cell_bits < Tick::BITS);
        let mut hints = self.table.iter().chain(&self.regions.table);
        assert!(hints.all(|&id| (id as usize) < block_slots), "a hint names no block");
    }

    #[inline(always)]
    fn wrapped(&self, cell: i64) -> usize {
        cell as usize & self.table.len().wrapping_sub(1)
    }
}

/// Whether this is the range of the first or the last block, which reach to the ends of time.
fn is_outer(low: Tick, high: Tick) -> bool {
    low == Tick::MIN || high == Tick::MAX
}
