//! All the blocks of a set, by id.

use tisp_core::Tick;

use super::block::Block;
use crate::arena::Arena;

pub type BlockId = u32;

/// A chunk is 48 KB, which is the most that a set leaves unused.
const CHUNK_BLOCKS: usize = 256;

pub type Blocks<const WORDS: usize> = Arena<Block<WORDS>, CHUNK_BLOCKS>;

impl<const WORDS: usize> Blocks<WORDS> {
    /// The `(low, high, id)` of each block in use.
    pub fn ranges(&self) -> impl Iterator<Item = (Tick, Tick, BlockId)> {
        let all = self.iter().zip(0..).map(|(block, id)| (block.low, block.high, id));
        all.filter(|(low, high, _)| low < high)
    }

    /// Frees a block. Its range becomes empty, so a stale hint that leads here is seen to be wrong.
    pub fn remove(&mut self, id: BlockId) {
        debug_assert!(self[id].low < self[id].high, "a block is freed once");
        self[id].high = self[id].low;
        self.release(id);
    }
}
