//! Cells of many widths, for data whose density varies by orders of magnitude.

use std::ops::Range;

use tisp_core::Tick;

use super::arena::BlockId;

/// A region ends before a block whose span differs from that of its first by this factor.
const SPAN_FACTOR: u64 = 8;
/// Few enough to be searched in the first-level cache.
const MAX_REGIONS: usize = 512;

/// Consecutive stretches of time, each with cells of its own width in its own part of a table.
#[derive(Clone, Default)]
pub struct Regions {
    starts: Vec<Tick>,
    regions: Vec<Region>,
}

#[derive(Clone, Copy)]
struct Region {
    cell_bits: u32,
    /// The slots of its first and its last cell.
    first: u32,
    last: u32,
}

impl Regions {
    /// Regions for blocks given as `(low, high, id)` in order, with about this many cells for each.
    pub fn fitted(blocks: &[(Tick, Tick, BlockId)], cells_per_block: usize) -> Self {
        let span = |&(low, high, _): &(Tick, Tick, BlockId)| high.abs_diff(low);
        let mut factor = SPAN_FACTOR;
        loop {
            let (mut fitted, mut rest) = (Self::default(), blocks);
            while let [first, ..] = rest {
                let like_first = span(first) / factor..=span(first).saturating_mul(factor);
                let count =
                    rest.iter().take_while(|block| like_first.contains(&span(block))).count();
                fitted.push(first.0, rest[count - 1].1, count * cells_per_block);
                rest = &rest[count..];
            }
            if fitted.starts.len() <= MAX_REGIONS {
                return fitted;
            }
            factor = factor.saturating_mul(2);
        }
    }

    fn push(&mut self, low: Tick, high: Tick, cells: usize) {
        let cell_bits = high.abs_diff(low).div_ceil(cells as u64).ilog2().min(Tick::BITS - 1);
        let first = self.slots() as u32;
        let last = first + ((high - 1) >> cell_bits).abs_diff(low >> cell_bits) as u32;
        self.starts.push(low);
        self.regions.push(Region { cell_bits, first, last });
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.regions.is_empty()
    }

    /// The size of the table.
    pub fn slots(&self) -> usize {
        self.regions.last().map_or(0, |region| region.last as usize + 1)
    }

    /// Kept out of the loops of data that needs no regions.
    #[inline(never)]
    pub fn slot(&self, time: Tick) -> usize {
        let index = self.starts.partition_point(|&start| start <= time) - 1;
        let Region { cell_bits, first, .. } = self.regions[index];
        first as usize + (time >> cell_bits).abs_diff(self.starts[index] >> cell_bits) as usize
    }

    /// The slots of the cells that begin in `[low, high)`.
    pub fn slots_in(&self, low: Tick, high: Tick) -> Range<usize> {
        let after = |time: Tick| time.checked_sub(1).map_or(0, |before| self.slot(before) + 1);
        after(low)..after(high)
    }
}
