//! Cells of many widths, for data whose density varies by orders of magnitude.

use tisp_core::Tick;

use super::blocks::BlockId;

/// A region ends before a block whose span differs from that of its first by this factor.
const SPAN_FACTOR: u64 = 8;
/// Few enough to be searched in the first-level cache.
const MAX_REGIONS: usize = 512;
/// Bounds the work of a split.
const MAX_CELLS_PER_BLOCK: usize = 256;

/// Consecutive stretches of time, each with cells of its own width in its own part of a table.
#[derive(Clone, Default)]
pub struct Regions {
    /// The first tick of each region.
    starts: Vec<Tick>,
    regions: Vec<Region>,
    /// For each cell, the block of its first tick.
    pub(super) table: Vec<BlockId>,
}

#[derive(Clone, Copy)]
struct Region {
    /// A cell is `2^cell_bits` ticks.
    cell_bits: u32,
    /// The slot of its first cell.
    first: u32,
}

impl Regions {
    /// Regions for blocks given as `(low, high, id)` in order, with about this many cells for each.
    pub fn fitted(blocks: &[(Tick, Tick, BlockId)], cells_per_block: usize) -> Self {
        let span = |&(low, high, _): &(Tick, Tick, BlockId)| high.abs_diff(low);
        // While there are too many regions, blocks of ever less similar spans may share one.
        let mut factor = SPAN_FACTOR;
        loop {
            let (mut fitted, mut rest, mut slots) = (Self::default(), blocks, 0);
            while let [first, ..] = rest {
                let like_first = span(first) / factor..=span(first).saturating_mul(factor);
                let count =
                    rest.iter().take_while(|block| like_first.contains(&span(block))).count();
                let (low, high, cells) =
                    (first.0, rest[count - 1].1, (count * cells_per_block) as u64);
                let cell_bits = high.abs_diff(low).div_ceil(cells).ilog2().min(Tick::BITS - 1);
                fitted.starts.push(low);
                fitted.regions.push(Region { cell_bits, first: slots as u32 });
                slots += ((high - 1) >> cell_bits).abs_diff(low >> cell_bits) as usize + 1;
                rest = &rest[count..];
            }
            if fitted.starts.len() <= MAX_REGIONS {
                fitted.table = vec![0; slots];
                return fitted;
            }
            factor = factor.saturating_mul(2);
        }
    }

    /// The hint for `time`. Most data needs no regions, so this is not inlined into the loops.
    #[cold]
    #[inline(never)]
    pub fn get(&self, time: Tick) -> BlockId {
        self.table[self.slot(time)]
    }

    pub fn cell_mut(&mut self, time: Tick) -> &mut BlockId {
        let slot = self.slot(time);
        &mut self.table[slot]
    }

    /// Points the cells that begin in `[low, high)` at `id`.
    pub fn point_at(&mut self, low: Tick, high: Tick, id: BlockId) {
        let after = |time: Tick| time.checked_sub(1).map_or(0, |before| self.slot(before) + 1);
        let slots = after(low)..after(high);
        self.table[slots].iter_mut().take(MAX_CELLS_PER_BLOCK).for_each(|cell| *cell = id);
    }

    #[inline(always)]
    fn slot(&self, time: Tick) -> usize {
        let index = self.starts.partition_point(|&start| start <= time) - 1;
        let Region { cell_bits, first } = self.regions[index];
        first as usize + (time >> cell_bits).abs_diff(self.starts[index] >> cell_bits) as usize
    }
}
