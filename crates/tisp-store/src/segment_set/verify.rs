//! The invariants of a segment set, for tests.

use tisp_core::Tick;

use super::SegmentSet;

impl<const WORDS: usize> SegmentSet<WORDS> {
    /// Panics if the structure is inconsistent.
    pub(super) fn verify(&self) {
        let count = self.directory.block_count();
        let (mut id, mut covered_to) = (0, Tick::MIN);
        for _ in 0..count {
            let block = &self.blocks[id];
            assert_eq!(block.low, covered_to, "block {id} starts where the one before ends");
            block.verify();
            (id, covered_to) = (self.directory.next(id), block.high);
        }
        assert_eq!(covered_to, Tick::MAX, "the blocks cover all time");
        assert_eq!(self.blocks.ranges().count(), count, "every block in use is linked");
        self.blocks.verify(self.blocks.ranges().map(|(_, _, id)| id).collect());
        self.directory.verify(&self.blocks);
    }
}
