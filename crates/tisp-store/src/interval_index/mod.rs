//! The interval tree for a set that grows and shrinks: a B-tree in order of ends.

mod node;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use tisp_core::{Segment, Tick};

use self::node::{CAPACITY, Node};

/// Each level takes about 16 times as many insertions as the one below, so this is never reached.
const MAX_HEIGHT: usize = 16;
const KEPT_ON_SPLIT: usize = CAPACITY.div_ceil(2);

/// Segments that may overlap, each with an id. A search takes O(log n) for each that it finds.
#[derive(Clone, Default)]
pub struct IntervalIndex {
    nodes: Vec<Node>,
    /// The nodes that removals have emptied, which are used again.
    free: Vec<u32>,
    root: u32,
    /// The levels above the leaves.
    height: usize,
}

impl IntervalIndex {
    /// Adds `segment`.
    #[inline(always)]
    pub fn insert(&mut self, segment: Segment, id: u32) {
        if self.nodes.is_empty() {
            self.nodes.push(Node::EMPTY);
        }
        let (mut path, mut at) = ([(0, 0); MAX_HEIGHT], self.root);
        for step in &mut path[..self.height] {
            let branch = &mut self.nodes[at as usize];
            let slot = branch.slot_for(segment.end());
            let (start, end, child) = branch.get(slot);
            branch.set(slot, (start.min(segment.start()), end.max(segment.end()), child));
            (*step, at) = ((at, slot as u32), child);
        }
        let leaf = &mut self.nodes[at as usize];
        leaf.insert(leaf.len as usize, (segment.start(), segment.end(), id));
        if leaf.len as usize == CAPACITY {
            self.split(at, &path[..self.height]);
        }
    }

    /// Halves the leaf `at`, and each branch on the `path` to it that is then full.
    #[inline(never)]
    fn split(&mut self, mut at: u32, path: &[(u32, u32)]) {
        let mut parents = path.iter().rev();
        while self.nodes[at as usize].len as usize == CAPACITY {
            let mut entries: [_; CAPACITY] =
                std::array::from_fn(|slot| self.nodes[at as usize].get(slot));
            // Unlike a branch, a leaf is not sorted.
            let is_leaf = parents.len() == path.len();
            if is_leaf {
                entries.select_nth_unstable_by_key(KEPT_ON_SPLIT, |entry| entry.1);
            }
            let (lower, upper) =
                (Node::of(&entries[..KEPT_ON_SPLIT]), Node::of(&entries[KEPT_ON_SPLIT..]));
            self.nodes[at as usize] = lower;
            let spans = [at, self.allocate(upper)].map(|id| self.nodes[id as usize].span(id));
            let Some(&(parent, slot)) = parents.next() else {
                self.root = self.allocate(Node::of(&spans));
                self.height += 1;
                return;
            };
            self.nodes[parent as usize].set(slot as usize, spans[0]);
            self.nodes[parent as usize].insert(slot as usize + 1, spans[1]);
            at = parent;
        }
    }

    fn allocate(&mut self, node: Node) -> u32 {
        let Some(id) = self.free.pop() else {
            self.nodes.push(node);
            return self.nodes.len() as u32 - 1;
        };
        self.nodes[id as usize] = node;
        id
    }

    /// Calls `visit` with each segment that shares a tick with `query`, until it breaks.
    #[inline(always)]
    pub fn search<B>(
        &self,
        query: Segment,
        mut visit: impl FnMut(Segment, u32) -> ControlFlow<B>,
    ) -> Option<B> {
        self.walk(query.start(), query.end(), &mut [(0, 0); MAX_HEIGHT], |leaf, bits| {
            slots(bits).try_for_each(|slot| {
                let (start, end, id) = leaf.get(slot);
                visit(Segment::new(start, end).expect("it was a segment"), id)
            })
        })
        .map(|(_, found)| found)
    }

    /// Calls `visit` with the id of each segment over `tick`.
    #[inline(always)]
    pub fn for_each_over(&self, tick: Tick, mut visit: impl FnMut(u32)) {
        self.walk(tick, tick + 1, &mut [(0, 0); MAX_HEIGHT], |leaf, bits| {
            slots(bits).for_each(|slot| visit(leaf.ids[slot]));
            ControlFlow::<()>::Continue(())
        });
    }

    /// Takes out `segment`.
    ///
    /// # Panics
    /// Unless it is there with this `id`.
    #[inline(always)]
    pub fn remove(&mut self, segment: Segment, id: u32) {
        let (entry, mut path) = ((segment.start(), segment.end(), id), [(0, 0); MAX_HEIGHT]);
        // This walks the entries that contain the segment. Of those it ends first, so it is met
        // early.
        let found = self.walk(entry.1 - 1, entry.0 + 1, &mut path, |leaf, bits| {
            let slot = slots(bits).find(|&slot| leaf.get(slot) == entry);
            slot.map_or(ControlFlow::Continue(()), ControlFlow::Break)
        });
        let (mut at, slot) = found.expect("the segment is in the index");
        self.nodes[at as usize].swap_remove(slot);
        // Upwards: drop emptied nodes, and shrink the spans that the segment defined.
        for &(parent, bits) in path[..self.height].iter().rev() {
            let slot = bits.trailing_zeros() as usize;
            let (start, end, _) = self.nodes[parent as usize].get(slot);
            if self.nodes[at as usize].len == 0 {
                self.free.push(at);
                self.nodes[parent as usize].remove(slot);
            } else if start == entry.0 || end == entry.1 {
                let span = self.nodes[at as usize].span(at);
                self.nodes[parent as usize].set(slot, span);
            } else {
                return;
            }
            at = parent;
        }
        if self.nodes[self.root as usize].len == 0 {
            self.height = 0;
        }
    }

    /// Finds the entries that start before `before` and end after `after`. Calls `visit` with each
    /// leaf that has some, and a bit for each of their slots. If `visit` breaks, returns that
    /// leaf's id.
    ///
    /// `path` holds each branch above the current leaf, with a bit for each child not yet finished.
    /// So after a break, the lowest bit at each level is the way to that leaf.
    #[inline(always)]
    fn walk<B>(
        &self,
        after: Tick,
        before: Tick,
        path: &mut [(u32, u32); MAX_HEIGHT],
        mut visit: impl FnMut(&Node, u32) -> ControlFlow<B>,
    ) -> Option<(u32, B)> {
        let (mut at, mut depth) = (self.root, 0);
        loop {
            let node = self.nodes.get(at as usize)?;
            let mut bits = node.meeting(after, before);
            if depth == self.height && bits != 0 {
                if let ControlFlow::Break(found) = visit(node, bits) {
                    return Some((at, found));
                }
                bits = 0;
            }
            while bits == 0 {
                depth = depth.checked_sub(1)?;
                (at, bits) = path[depth];
                bits &= bits - 1;
            }
            path[depth] = (at, bits);
            (at, depth) = (self.nodes[at as usize].ids[bits.trailing_zeros() as usize], depth + 1);
        }
    }
}

/// The positions of the set bits, lowest first.
#[inline(always)]
fn slots(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(slot)
    })
}
