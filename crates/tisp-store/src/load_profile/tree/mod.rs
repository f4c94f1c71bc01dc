//! A B+-tree over the breakpoints of a step function, with range-add and range-max.

mod add;
mod lower;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod verify;

use tisp_core::{Segment, Tick};

use super::{
    Load,
    node::{Branch, Steps},
};
use crate::arena::Arena;

/// The stretches in a node. More make the tree shallower, and each node slower to search.
const NODE_WIDTH: usize = 32;
/// Nodes are allocated this many at a time. Any size that makes allocation rare would do.
const CHUNK_NODES: usize = 1024;

/// A node, by its number and its height above the leaves.
#[derive(Clone, Copy, Debug)]
struct Node {
    id: u32,
    height: u32,
}

/// One step of a descent: the branch, and the slot of the child that it went on to.
#[derive(Clone, Copy, Debug)]
struct Visit<L> {
    id: u32,
    slot: usize,
    /// The new peak among the children of this branch that the added segment covers whole.
    peak: L,
}

/// The load at every tick, which can be raised and searched over any segment in O(log n).
///
/// `WIDTH` is a power of two, at least 8. A node that becomes crowded is split before the call
/// returns.
#[derive(Clone, Debug)]
pub(crate) struct LoadTree<L, const WIDTH: usize = NODE_WIDTH> {
    leaves: Arena<Steps<L, WIDTH>, CHUNK_NODES>,
    branches: Arena<Branch<L, WIDTH>, CHUNK_NODES>,
    root: Node,
    /// No load exceeds this. It is `NONE` until the root exists.
    highest: L,
    /// The paths to the ends of the last segment added, lowest branch first. Searches try them
    /// first.
    last_paths: Vec<[Visit<L>; 2]>,
}

impl<L: Load, const WIDTH: usize> Default for LoadTree<L, WIDTH> {
    fn default() -> Self {
        let root = Node { id: 0, height: 0 };
        Self {
            leaves: Arena::default(),
            branches: Arena::default(),
            root,
            highest: L::NONE,
            last_paths: Vec::new(),
        }
    }
}

impl<L: Load, const WIDTH: usize> LoadTree<L, WIDTH> {
    /// The peak over `segment`, joined with `floor`.
    #[inline]
    pub fn peak(&self, segment: Segment, floor: L) -> L {
        if self.leaves.is_unused() || floor.covers(self.highest) {
            return floor;
        }
        self.peak_in(self.root, L::NONE, segment, floor)
    }

    /// [`peak`](Self::peak) within `node`. `base` is the lifts of the branches above it, stacked.
    fn peak_in(&self, node: Node, base: L, segment: Segment, floor: L) -> L {
        let steps = self.steps(node);
        let (first, last) = (self.first_slot(node, segment), steps.slot_of(segment.end() - 1));
        let joined = |floor, peak| L::join(floor, L::stack(base, peak));
        if node.height == 0 {
            return joined(floor, steps.peak_of(first..last + 1));
        }
        // The two children at the edges are covered only in part. One is searched only if its own
        // peak could raise the answer.
        let refine = |floor, slot: usize| {
            if L::covers(floor, base.stack(steps.peaks[slot])) {
                return floor;
            }
            let (child, lift) = self.child(node, slot);
            self.peak_in(child, L::stack(base, lift), segment, floor)
        };
        if first == last {
            return refine(floor, first);
        }
        self.steps(self.child(node, last).0).prefetch();
        refine(refine(joined(floor, steps.peak_of(first + 1..last)), first), last)
    }

    /// Releases the nodes that lie wholly before `tick`.
    pub fn forget_before(&mut self, tick: Tick) {
        if self.leaves.is_unused() {
            return;
        }
        self.highest = self.forget_in(self.root, tick.min(Tick::MAX - 1));
        while self.root.height > 0 && self.steps(self.root).len == 1 {
            let (child, lift) = self.child(self.root, 0);
            self.raise_all(child, lift);
            self.branches.release(self.root.id);
            self.root = child;
        }
    }

    fn raise_all(&mut self, node: Node, demand: L) {
        let slots = 0..self.steps(node).len;
        match node.height {
            0 => self.leaves[node.id].raise(slots, demand),
            _ => self.branches[node.id].raise(slots, demand),
        };
    }

    /// Drops the stretches of `node` that end by `tick`. Returns the peak of what is left.
    fn forget_in(&mut self, node: Node, tick: Tick) -> L {
        let first_kept = self.steps(node).slot_of(tick);
        if node.height == 0 {
            let leaf = &mut self.leaves[node.id];
            *leaf = leaf.split_off(first_kept);
        } else {
            (0..first_kept).for_each(|slot| self.release(self.child(node, slot).0));
            let (child, lift) = self.child(node, first_kept);
            let peak = L::stack(lift, self.forget_in(child, tick));
            let branch = &mut self.branches[node.id];
            *branch = branch.split_off(first_kept);
            branch.steps.peaks[0] = peak;
        }
        self.steps(node).peak_of(0..WIDTH)
    }

    /// Releases `node` and all below it.
    fn release(&mut self, node: Node) {
        if node.height == 0 {
            return self.leaves.release(node.id);
        }
        (0..self.steps(node).len).for_each(|slot| self.release(self.child(node, slot).0));
        self.branches.release(node.id);
    }

    /// The slot of `node` in which `segment` starts.
    #[inline]
    fn first_slot(&self, node: Node, segment: Segment) -> usize {
        match node.height.checked_sub(1) {
            Some(level) => {
                self.steps(node).slot_near(segment.start(), self.last_paths[level as usize][0].slot)
            }
            None => self.steps(node).slot_of(segment.start()),
        }
    }

    #[inline]
    fn steps(&self, node: Node) -> &Steps<L, WIDTH> {
        match node.height {
            0 => &self.leaves[node.id],
            _ => &self.branches[node.id].steps,
        }
    }

    /// The child at `slot`, and its lift.
    #[inline]
    fn child(&self, node: Node, slot: usize) -> (Node, L) {
        let branch = &self.branches[node.id];
        (Node { id: branch.children[slot], height: node.height - 1 }, branch.lifts[slot])
    }
}

impl<const WIDTH: usize> LoadTree<i64, WIDTH> {
    /// The first tick of `segment` at which the load exceeds `limit`.
    #[inline]
    pub fn first_above(&self, segment: Segment, limit: i64) -> Option<Tick> {
        if self.highest <= limit { None } else { self.first_above_in(self.root, segment, limit) }
    }

    fn first_above_in(&self, node: Node, segment: Segment, limit: i64) -> Option<Tick> {
        let steps = self.steps(node);
        for slot in self.first_slot(node, segment)..WIDTH {
            if steps.starts[slot] >= segment.end() {
                break;
            } else if steps.peaks[slot] <= limit {
                continue;
            } else if node.height == 0 {
                return Some(steps.starts[slot].max(segment.start()));
            }
            let (child, lift) = self.child(node, slot);
            if let found @ Some(_) = self.first_above_in(child, segment, limit - lift) {
                return found;
            }
        }
        None
    }
}
