//! From a point in time to the block that holds it.

use std::collections::BTreeMap;

use tisp_core::Tick;

use super::arena::BlockId;
use crate::backend::prefetch;

/// With this many, blocks of typical span cover whole cells, so their hints are always right.
const MIN_CELLS_PER_BLOCK: usize = 4;
/// A block that spans more than this many times the median counts as a gap between clusters.
const MAX_SPAN_OVER_MEDIAN: u64 = 8;
/// Bounds the work of a split, and the hints that one wide block takes from others.
const MAX_CELLS_PER_BLOCK: u64 = 32;
/// After this many searches for each block, the cells are fitted to the data again.
const MAX_SEARCHES_PER_BLOCK: usize = 16;

/// An ordered index of the blocks, and a table of hints that nearly always spares the search.
///
/// Time is cut into cells of `2^cell_bits` ticks, which wrap around the table. So it serves one dense
/// range, clusters far apart and a moving window alike. A hint may be wrong; the caller checks it.
#[derive(Clone)]
pub struct Directory {
    by_low: BTreeMap<Tick, BlockId>,
    /// Its length is a power of two.
    hints: Vec<BlockId>,
    cell_bits: u32,
    searches: usize,
}

impl Directory {
    pub fn new(only: BlockId) -> Self {
        Self { by_low: [(Tick::MIN, only)].into(), hints: vec![only], cell_bits: 0, searches: 0 }
    }

    #[inline(always)]
    pub fn block_count(&self) -> usize {
        self.by_low.len()
    }

    #[inline(always)]
    pub fn hint(&self, time: Tick) -> BlockId {
        self.hints[self.slot(time)]
    }

    #[inline(always)]
    pub fn prefetch_hint(&self, time: Tick) {
        prefetch(&self.hints[self.slot(time)]);
    }

    /// Finds the block without the hint, and corrects that.
    pub fn search(&mut self, time: Tick) -> BlockId {
        self.searches += 1;
        if self.searches > MAX_SEARCHES_PER_BLOCK * self.block_count() {
            self.refit();
        }
        let (_, &id) = self.by_low.range(..=time).next_back().expect("a block starts at Tick::MIN");
        let slot = self.slot(time);
        self.hints[slot] = id;
        id
    }

    pub fn add(&mut self, low: Tick, high: Tick, id: BlockId) {
        self.by_low.insert(low, id);
        if self.block_count() * MIN_CELLS_PER_BLOCK > self.hints.len() {
            self.refit();
        } else {
            point_at(&mut self.hints, self.cell_bits, low, high, id);
        }
    }

    pub fn remove(&mut self, low: Tick) {
        self.by_low.remove(&low);
    }

    #[inline(always)]
    fn slot(&self, time: Tick) -> usize {
        (time >> self.cell_bits) as usize & (self.hints.len() - 1)
    }

    /// Sizes the table and its cells so that the blocks go round it at most once.
    fn refit(&mut self) {
        let highs = self.by_low.keys().copied().skip(1).chain([Tick::MAX]);
        let blocks = self.by_low.iter().zip(highs).map(|((&low, &id), high)| (low, high, id));
        let mut spans: Vec<_> = blocks.clone().map(|(low, high, _)| high.abs_diff(low)).collect();
        let cell_count = (spans.len() * MIN_CELLS_PER_BLOCK).next_power_of_two();
        let middle = (spans.len() - 1) / 2;
        let max_span = spans.select_nth_unstable(middle).1.saturating_mul(MAX_SPAN_OVER_MEDIAN);
        let total: u128 = spans.into_iter().map(|span| u128::from(span.min(max_span))).sum();
        self.cell_bits = total.div_ceil(cell_count as u128).next_power_of_two().ilog2();

        self.hints = vec![self.hints[0]; cell_count];
        for (low, high, id) in blocks {
            point_at(&mut self.hints, self.cell_bits, low, high, id);
        }
        self.searches = 0;
    }
}

fn point_at(hints: &mut [BlockId], cell_bits: u32, low: Tick, high: Tick, id: BlockId) {
    let (first, last) = (low >> cell_bits, (high - 1) >> cell_bits);
    // The outer blocks are endless, but are asked about only next to the data.
    let is_outer = low == Tick::MIN || high == Tick::MAX;
    let most = if is_outer {
        MAX_CELLS_PER_BLOCK.min(hints.len() as u64 / 16 + 1)
    } else {
        MAX_CELLS_PER_BLOCK
    };
    let further = last.abs_diff(first).min(most - 1) as i64;
    let from = if low == Tick::MIN { last - further } else { first };
    for cell in from..=from + further {
        hints[cell as usize & (hints.len() - 1)] = id;
    }
}
