//! A node of the index. An entry of a branch spans all that is below it, so one test serves every
//! node.
//!
//! The loops are plain, since a `fold` that is not inlined is compiled without the vector
//! instructions.

use tisp_core::Tick;

/// The slots that a search tests at once: one for each bit of a `u32`.
const WIDTH: usize = 32;
/// The last id gives way to `len`, so that a node fills whole cache lines.
pub const CAPACITY: usize = WIDTH - 1;

/// A start, an end, and the id of a segment or of a child.
pub type Entry = (Tick, Tick, u32);
/// Fills the unused slots. It overlaps nothing, so searches need not look at `len`.
const UNUSED: Entry = (Tick::MAX, Tick::MIN, 0);

/// The entries of a branch are sorted by end, and those of a leaf are in no order.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Node {
    pub starts: [Tick; WIDTH],
    pub ends: [Tick; WIDTH],
    pub ids: [u32; CAPACITY],
    pub len: u32,
}

impl Node {
    pub const EMPTY: Self =
        Self { starts: [UNUSED.0; WIDTH], ends: [UNUSED.1; WIDTH], ids: [0; CAPACITY], len: 0 };

    pub fn of(entries: &[Entry]) -> Self {
        let mut node = Self::EMPTY;
        entries.iter().enumerate().for_each(|(slot, &entry)| node.insert(slot, entry));
        node
    }

    #[inline(always)]
    pub fn get(&self, slot: usize) -> Entry {
        (self.starts[slot], self.ends[slot], self.ids[slot])
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, entry: Entry) {
        (self.starts[slot], self.ends[slot], self.ids[slot]) = entry;
    }

    /// A bit for each entry that starts before `before` and ends after `after`.
    #[inline(always)]
    pub fn meeting(&self, after: Tick, before: Tick) -> u32 {
        let mut bits = 0;
        for slot in 0..WIDTH {
            let meets = (self.starts[slot] < before) & (self.ends[slot] > after);
            bits |= (1 << slot) & 0_u64.wrapping_sub(meets.into());
        }
        bits as u32
    }

    /// The child for a segment that ends at `end`: the first that reaches so far, or else the last.
    #[inline(always)]
    pub fn slot_for(&self, end: Tick) -> usize {
        let mut reaching = 0;
        for &child_end in &self.ends {
            reaching += u64::from(child_end >= end);
        }
        self.len as usize - reaching.max(1) as usize
    }

    /// The entry that stands for this node, whose id is `id`, in its parent.
    #[inline(always)]
    pub fn span(&self, id: u32) -> Entry {
        let (mut start, mut end, _) = UNUSED;
        for slot in 0..WIDTH {
            (start, end) = (start.min(self.starts[slot]), end.max(self.ends[slot]));
        }
        (start, end, id)
    }

    #[inline(always)]
    pub fn insert(&mut self, slot: usize, entry: Entry) {
        (slot..self.len as usize).rev().for_each(|from| self.set(from + 1, self.get(from)));
        self.set(slot, entry);
        self.len += 1;
    }

    /// Removes an entry, and keeps the order of the others.
    #[inline(always)]
    pub fn remove(&mut self, slot: usize) {
        let last = self.len as usize - 1;
        (slot..last).for_each(|to| self.set(to, self.get(to + 1)));
        self.swap_remove(last);
    }

    /// Removes an entry by moving the last into its place.
    #[inline(always)]
    pub fn swap_remove(&mut self, slot: usize) {
        self.len -= 1;
        let last = self.len as usize;
        self.set(slot, self.get(last));
        self.set(last, UNUSED);
    }
}
