//! The memory that blocks live in.

use std::ops::{Index, IndexMut};

use tisp_core::Tick;

use super::block::Block;

pub type BlockId = u32;

/// Growing by chunks never copies more than one, and never leaves more than one unused.
const CHUNK_BLOCKS: usize = 256;

#[derive(Clone, Default)]
pub struct Arena<const WORDS: usize> {
    chunks: Vec<Vec<Block<WORDS>>>,
    free: Vec<BlockId>,
}

impl<const WORDS: usize> Arena<WORDS> {
    #[inline(always)]
    pub fn add(&mut self, block: Block<WORDS>) -> BlockId {
        if let Some(id) = self.free.pop() {
            self[id] = block;
            return id;
        }
        if self.chunks.last().is_none_or(|chunk| chunk.len() == CHUNK_BLOCKS) {
            // The first chunk grows as needed, since there may be thousands of small sets.
            let room = if self.chunks.is_empty() { 1 } else { CHUNK_BLOCKS };
            self.chunks.push(Vec::with_capacity(room));
        }
        let last = self.chunks.len() - 1;
        let id = last * CHUNK_BLOCKS + self.chunks[last].len();
        self.chunks[last].push(block);
        BlockId::try_from(id).expect("a set is smaller than a terabyte")
    }

    /// The `(low, high, id)` of each block in use.
    pub fn ranges(&self) -> impl Iterator<Item = (Tick, Tick, BlockId)> {
        let all =
            self.chunks.iter().flatten().zip(0..).map(|(block, id)| (block.low, block.high, id));
        all.filter(|(low, high, _)| low < high)
    }

    /// Frees a block. Its range becomes empty, so a stale hint that leads here is seen to be wrong.
    pub fn remove(&mut self, id: BlockId) {
        debug_assert!(self[id].low < self[id].high, "a block is freed once");
        self[id].high = self[id].low;
        self.free.push(id);
    }

    /// The number of blocks, free ones included.
    #[cfg(test)]
    pub fn slots(&self) -> usize {
        self.chunks.iter().map(Vec::len).sum()
    }

    /// Panics unless each block is either in use or on the free list once.
    #[cfg(test)]
    pub fn verify(&self) {
        assert!(self.chunks.iter().rev().skip(1).all(|chunk| chunk.len() == CHUNK_BLOCKS));
        let mut ids: Vec<_> = self.ranges().map(|(_, _, id)| id).collect();
        ids.extend(&self.free);
        ids.sort_unstable();
        assert!(ids.into_iter().eq(0..self.slots() as BlockId), "no block is lost or shared");
    }
}

impl<const WORDS: usize> Index<BlockId> for Arena<WORDS> {
    type Output = Block<WORDS>;

    #[inline(always)]
    fn index(&self, id: BlockId) -> &Block<WORDS> {
        &self.chunks[id as usize / CHUNK_BLOCKS][id as usize % CHUNK_BLOCKS]
    }
}

impl<const WORDS: usize> IndexMut<BlockId> for Arena<WORDS> {
    #[inline(always)]
    fn index_mut(&mut self, id: BlockId) -> &mut Block<WORDS> {
        &mut self.chunks[id as usize / CHUNK_BLOCKS][id as usize % CHUNK_BLOCKS]
    }
}
