//! A node of the index. An entry of a branch spans all that is below it, so one test serves every node.
//!
//! The loops are plain, since a `fold` that is not inlined is compiled without the vector instructions.

use tisp_core::Tick;

pub const WIDTH: usize = 32;

/// A start, an end, and the id of a segment or of a child.
pub type Entry = (Tick, Tick, u32);
/// It overlaps nothing.
const UNUSED: Entry = (Tick::MAX, Tick::MIN, 0);

/// The entries of a branch are sorted by end, and those of a leaf are in no order.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Node {
    pub starts: [Tick; WIDTH],
    pub ends: [Tick; WIDTH],
    pub ids: [u32; WIDTH - 1],
    pub len: u32,
}

impl Node {
    pub const EMPTY: Self =
        Self { starts: [UNUSED.0; WIDTH], ends: [UNUSED.1; WIDTH], ids: [0; WIDTH - 1], len: 0 };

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

    /// The child for a segment that ends at `end`.
    #[inline(always)]
    pub fn slot_for(&self, end: Tick) -> usize {
        let mut from_there = 0;
        for &own in &self.ends {
            from_there += u64::from(own >= end);
        }
        self.len as usize - from_there.max(1) as usize
    }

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

    #[inline(always)]
    pub fn remove(&mut self, slot: usize, keeps_order: bool) {
        self.len -= 1;
        let last = self.len as usize;
        match keeps_order {
            true => (slot..last).for_each(|to| self.set(to, self.get(to + 1))),
            false => self.set(slot, self.get(last)),
        }
        self.set(last, UNUSED);
    }
}

pub fn node_of(entries: &[Entry]) -> Node {
    let mut node = Node::EMPTY;
    entries.iter().enumerate().for_each(|(slot, &entry)| node.insert(slot, entry));
    node
}
