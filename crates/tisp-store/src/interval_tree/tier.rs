//! One tree: leaves of segments sorted by start, under an implicit tree of their greatest ends.

use tisp_core::{Segment, Tick};

use super::radix_table::RadixTable;

/// Wide enough that most queries read one leaf, which they test without a branch.
const LEAF_SEGMENTS: usize = 8;

#[derive(Clone, Debug)]
struct Leaf {
    /// The greatest end in all earlier leaves.
    reach_before: Tick,
    starts: [Tick; LEAF_SEGMENTS],
    ends: [Tick; LEAF_SEGMENTS],
    ids: [u32; LEAF_SEGMENTS],
}

/// A bit for each tick that passes `test`.
#[inline]
fn mask(ticks: &[Tick; LEAF_SEGMENTS], test: impl Fn(Tick) -> bool) -> u32 {
    ticks.iter().rev().fold(0, |bits, &tick| 2 * bits + u32::from(test(tick)))
}

#[derive(Clone, Debug)]
pub struct Tier {
    leaves: Vec<Leaf>,
    /// The first start of each leaf.
    first_starts: RadixTable,
    /// The greatest end under each node. Node `i` has the children `2i` and `2i + 1`, and the
    /// second half stands for the leaves.
    reaches: Vec<Tick>,
}

impl Tier {
    /// `entries` are sorted by start, and there is at least one.
    pub fn new(entries: &[(Segment, u32)]) -> Self {
        debug_assert!(entries.is_sorted_by_key(|(segment, _)| segment.start()));
        let leaf_count = entries.len().div_ceil(LEAF_SEGMENTS);
        let width = leaf_count.next_power_of_two();
        let mut reaches = vec![Tick::MIN; 2 * width];
        let mut leaves = Vec::with_capacity(leaf_count);
        let mut reach_before = Tick::MIN;
        for (chunk, reach) in entries.chunks(LEAF_SEGMENTS).zip(&mut reaches[width..]) {
            // No query overlaps an unused slot.
            let (starts, ends) = ([Tick::MAX; LEAF_SEGMENTS], [Tick::MIN; LEAF_SEGMENTS]);
            let mut leaf = Leaf { reach_before, starts, ends, ids: [0; LEAF_SEGMENTS] };
            for (slot, &(segment, id)) in chunk.iter().enumerate() {
                (leaf.starts[slot], leaf.ends[slot]) = (segment.start(), segment.end());
                leaf.ids[slot] = id;
                *reach = segment.end().max(*reach);
            }
            reach_before = reach_before.max(*reach);
            leaves.push(leaf);
        }
        for node in (1..width).rev() {
            reaches[node] = reaches[2 * node].max(reaches[2 * node + 1]);
        }
        let first_starts = RadixTable::new(leaves.iter().map(|leaf| leaf.starts[0]).collect());
        Self { leaves, first_starts, reaches }
    }

    /// Walks back from the last leaf that starts before the query ends, while any earlier one
    /// reaches into the query.
    #[inline]
    pub fn for_each_overlap(&self, query: Segment, visit: &mut impl FnMut(u32)) {
        let Some(mut index) = self.first_starts.count_below(query.end()).checked_sub(1) else {
            return;
        };
        let reaching = |leaf: &Leaf| mask(&leaf.ends, |end| end > query.start());
        let mut leaf = &self.leaves[index];
        let mut hits = mask(&leaf.starts, |start| start < query.end()) & reaching(leaf);
        loop {
            if hits == (1 << LEAF_SEGMENTS) - 1 {
                leaf.ids.into_iter().for_each(&mut *visit);
            } else {
                while hits != 0 {
                    visit(leaf.ids[hits.trailing_zeros() as usize % LEAF_SEGMENTS]);
                    hits &= hits - 1;
                }
            }
            if leaf.reach_before <= query.start() {
                return;
            }
            index -= 1;
            hits = reaching(&self.leaves[index]);
            if hits == 0 {
                index = self.last_reaching(index, query.start());
                hits = reaching(&self.leaves[index]);
            }
            leaf = &self.leaves[index];
        }
    }

    /// Panics if the structure is inconsistent. Returns the lengths of its segments.
    #[cfg(test)]
    pub fn verify(&self) -> Vec<u64> {
        let slots = self.leaves.iter().flat_map(|leaf| leaf.starts.into_iter().zip(leaf.ends));
        let slots: Vec<_> = slots.collect();
        assert!(slots.is_sorted_by_key(|&(start, _)| start), "segments are in order of start");
        let (used, padding) = slots.split_at(slots.partition_point(|(start, end)| start < end));
        assert!(used.iter().all(|(start, end)| start < end));
        assert!(padding.len() < LEAF_SEGMENTS, "no leaf is empty");
        assert!(padding.iter().all(|&slot| slot == (Tick::MAX, Tick::MIN)));

        let width = self.leaves.len().next_power_of_two();
        let mut leaf_reaches = vec![Tick::MIN; width];
        let mut reach_before = Tick::MIN;
        for (leaf, reach) in self.leaves.iter().zip(&mut leaf_reaches) {
            assert_eq!(leaf.reach_before, reach_before);
            *reach = leaf.ends.into_iter().fold(Tick::MIN, Tick::max);
            reach_before = reach_before.max(*reach);
        }
        assert_eq!(self.reaches[width..], leaf_reaches);
        for node in 1..width {
            assert_eq!(self.reaches[node], self.reaches[2 * node].max(self.reaches[2 * node + 1]));
        }
        let first_starts: Vec<_> = self.leaves.iter().map(|leaf| leaf.starts[0]).collect();
        self.first_starts.verify(&first_starts);
        used.iter().map(|&(start, end)| end.abs_diff(start)).collect()
    }

    /// The last leaf up to `index` with an end past `tick`. There must be one.
    fn last_reaching(&self, index: usize, tick: Tick) -> usize {
        let width = self.reaches.len() / 2;
        let mut node = width + index;
        // Up and to the left until a subtree reaches past `tick`, then down to its last leaf that
        // does.
        while self.reaches[node] <= tick {
            node = (node >> node.trailing_zeros()) - 1;
        }
        while node < width {
            node = 2 * node + usize::from(self.reaches[2 * node + 1] > tick);
        }
        node - width
    }
}
