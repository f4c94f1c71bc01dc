//! Fetches what later segments will read of a large index. It changes nothing but timing.

use tisp_core::{Segment, Tick};

use super::IntervalIndex;
use crate::backend::prefetch;

/// The segments between two steps for the same one: about one memory latency of work.
const STEP_SEGMENTS: usize = 4;
const RING: usize = 4 * STEP_SEGMENTS;

/// Each read depends on the one before: the last branch, the leaf, and what an id there stands for.
#[derive(Clone, Default)]
pub struct LookAhead {
    /// The start and end of each recent segment, and the node that it has reached.
    ring: [(Tick, Tick, u32); RING],
    count: usize,
}

impl LookAhead {
    /// Takes the first step for `segment`, and the next for two earlier ones. Ids are places in `owners`.
    #[inline(always)]
    pub fn push<T>(&mut self, index: &IntervalIndex, segment: Segment, owners: &[T]) {
        // A lower tree is in the cache.
        if index.height < 3 {
            return;
        }
        // A node may have been freed since, and then leads anywhere.
        let node = |at: u32| index.nodes.get(at as usize).filter(|node| node.len > 0);
        let mut at = index.root;
        for _ in 1..index.height {
            let branch = &index.nodes[at as usize];
            at = branch.ids[branch.slot_for(segment.end())];
        }
        index.nodes[at as usize].prefetch();
        self.count += 1;
        self.ring[self.count % RING] = (segment.start(), segment.end(), at);

        let (_, end, at) = &mut self.ring[self.count.wrapping_sub(STEP_SEGMENTS) % RING];
        if let Some(branch) = node(*at) {
            *at = branch.ids[branch.slot_for(*end)];
            if let Some(leaf) = index.nodes.get(*at as usize) {
                leaf.prefetch();
            }
        }

        let (start, end, at) = self.ring[self.count.wrapping_sub(2 * STEP_SEGMENTS) % RING];
        if let Some(leaf) = node(at)
            && let Some(&id) = leaf.ids.get(leaf.meeting(start, end).trailing_zeros() as usize)
            && let Some(owner) = owners.get(id as usize)
        {
            prefetch(owner);
        }
    }
}
