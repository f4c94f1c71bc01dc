//! A B+-tree over the breakpoints of a step function, with range-add and range-max.

use tisp_core::{Segment, Tick};

use super::{
    Load,
    node::{Arena, Branch, Steps},
};

/// Stretches in a block: wider ones make the tree shallower, and each step dearer.
const BLOCK_WIDTH: usize = 32;

/// A node, by its number and its height above the leaves.
#[derive(Clone, Copy, Debug)]
struct Node {
    id: u32,
    height: u32,
}

/// `WIDTH` is a power of two, at least 8. No node is crowded between two calls.
#[derive(Clone, Debug)]
pub(crate) struct Tree<L, const WIDTH: usize = BLOCK_WIDTH> {
    leaves: Arena<Steps<L, WIDTH>>,
    branches: Arena<Branch<L, WIDTH>>,
    root: Node,
    /// No load exceeds this. It is `NONE` until the root exists.
    highest: L,
}

impl<L: Load, const WIDTH: usize> Default for Tree<L, WIDTH> {
    fn default() -> Self {
        let root = Node { id: 0, height: 0 };
        Self { leaves: Arena::new(), branches: Arena::new(), root, highest: L::NONE }
    }
}

impl<L: Load, const WIDTH: usize> Tree<L, WIDTH> {
    /// The peak over `segment`, joined with `floor`.
    #[inline]
    pub fn peak(&self, segment: Segment, floor: L) -> L {
        if L::join(floor, self.highest) == floor {
            return floor;
        }
        self.peak_in(self.root, L::NONE, segment, floor)
    }

    /// `base` is the lifts above `node` together.
    fn peak_in(&self, node: Node, base: L, segment: Segment, floor: L) -> L {
        let steps = self.steps(node);
        let (first, last) = (steps.slot_of(segment.start()), steps.slot_of(segment.end() - 1));
        let joined = |floor, peak| L::join(floor, L::stack(base, peak));
        if node.height == 0 {
            return joined(floor, steps.peak_of(first..last + 1));
        }
        let refine = |floor, slot: usize| {
            if joined(floor, steps.peaks[slot]) == floor {
                return floor;
            }
            let (child, lift) = self.child(node, slot);
            self.peak_in(child, L::stack(base, lift), segment, floor)
        };
        if first == last {
            return refine(floor, first);
        }
        refine(refine(joined(floor, steps.peak_of(first + 1..last)), first), last)
    }

    /// Raises the load over `segment` by `demand`.
    #[inline]
    pub fn add(&mut self, segment: Segment, demand: L) {
        if self.leaves.nodes.is_empty() {
            self.leaves.store(Steps::level(L::NONE));
        }
        let peak = self.add_in(self.root, segment.start(), segment.end(), demand);
        self.highest = L::join(self.highest, peak);
        if self.steps(self.root).is_crowded() {
            let id = self.branches.store(Branch::above(self.root.id, self.highest));
            self.root = Node { id, height: self.root.height + 1 };
            self.split_child(self.root, 0);
        }
    }

    /// Returns the new peak over the part raised. An `end` of `Tick::MAX` is the node's own end.
    fn add_in(&mut self, node: Node, start: Tick, end: Tick, demand: L) -> L {
        let steps = self.steps(node);
        let (mut first, mut last) = (steps.slot_of(start), steps.slot_of(end - 1));
        if node.height == 0 {
            let leaf = &mut self.leaves.nodes[node.id as usize];
            if end < leaf.starts[last + 1] {
                leaf.insert(last + 1, end, leaf.peaks[last]);
            }
            if leaf.starts[first] < start {
                leaf.insert(first + 1, start, leaf.peaks[first]);
                (first, last) = (first + 1, last + 1);
            }
            return leaf.raise(first..last + 1, demand);
        }
        let end = if end == steps.starts[last + 1] { Tick::MAX } else { end };
        if first == last {
            return self.add_in_child(node, first, start, end, demand);
        }
        let inside = self.branches.nodes[node.id as usize].raise(first + 1..last, demand);
        // The later child goes first, because a split moves the slots after it.
        let right = self.add_in_child(node, last, start, end, demand);
        let left = self.add_in_child(node, first, start, Tick::MAX, demand);
        L::join(inside, L::join(left, right))
    }

    #[inline(always)]
    fn add_in_child(&mut self, node: Node, slot: usize, start: Tick, end: Tick, demand: L) -> L {
        let (child, lift) = self.child(node, slot);
        let peak = L::stack(lift, self.add_in(child, start, end, demand));
        let known = &mut self.branches.nodes[node.id as usize].steps.peaks[slot];
        *known = L::join(peak, *known);
        if self.steps(child).is_crowded() {
            self.split_child(node, slot);
        }
        peak
    }

    #[cold]
    fn split_child(&mut self, parent: Node, slot: usize) {
        let (child, _) = self.child(parent, slot);
        let id = if child.height == 0 {
            let moved = self.leaves.nodes[child.id as usize].split_off(WIDTH / 2);
            self.leaves.store(moved)
        } else {
            let moved = self.branches.nodes[child.id as usize].split_off(WIDTH / 2);
            self.branches.store(moved)
        };
        let kept_peak = self.steps(child).peak_of(0..WIDTH);
        let moved = self.steps(Node { id, ..child });
        let moved = (moved.starts[0], moved.peak_of(0..WIDTH));
        self.branches.nodes[parent.id as usize].adopt(slot, kept_peak, moved, id);
    }

    /// The leaves that it has room for.
    pub fn leaves(&self) -> usize {
        self.leaves.nodes.len()
    }

    /// Releases the nodes that lie wholly before `tick`.
    pub fn forget_before(&mut self, tick: Tick) {
        if self.leaves.nodes.is_empty() {
            return;
        }
        self.highest = self.forget_in(self.root, tick.min(Tick::MAX - 1));
        while self.root.height > 0 && self.steps(self.root).len() == 1 {
            let (child, lift) = self.child(self.root, 0);
            let slots = 0..self.steps(child).len();
            match child.height {
                0 => self.leaves.nodes[child.id as usize].raise(slots, lift),
                _ => self.branches.nodes[child.id as usize].raise(slots, lift),
            };
            self.branches.release(self.root.id);
            self.root = child;
        }
    }

    /// Returns the peak of what is left.
    fn forget_in(&mut self, node: Node, tick: Tick) -> L {
        let first_kept = self.steps(node).slot_of(tick);
        if node.height == 0 {
            let leaf = &mut self.leaves.nodes[node.id as usize];
            *leaf = leaf.split_off(first_kept);
        } else {
            (0..first_kept).for_each(|slot| self.release(self.child(node, slot).0));
            let (child, lift) = self.child(node, first_kept);
            let peak = L::stack(lift, self.forget_in(child, tick));
            let branch = &mut self.branches.nodes[node.id as usize];
            *branch = branch.split_off(first_kept);
            branch.steps.peaks[0] = peak;
        }
        self.steps(node).peak_of(0..WIDTH)
    }

    fn release(&mut self, node: Node) {
        if node.height == 0 {
            return self.leaves.release(node.id);
        }
        (0..self.steps(node).len()).for_each(|slot| self.release(self.child(node, slot).0));
        self.branches.release(node.id);
    }

    #[inline]
    fn steps(&self, node: Node) -> &Steps<L, WIDTH> {
        match node.height {
            0 => &self.leaves.nodes[node.id as usize],
            _ => &self.branches.nodes[node.id as usize].steps,
        }
    }

    /// The child at `slot`, and its lift.
    #[inline]
    fn child(&self, node: Node, slot: usize) -> (Node, L) {
        let branch = &self.branches.nodes[node.id as usize];
        (Node { id: branch.children[slot], height: node.height - 1 }, branch.lifts[slot])
    }
}

impl<const WIDTH: usize> Tree<i64, WIDTH> {
    /// The first tick of `segment` at which the load exceeds `limit`.
    #[inline]
    pub fn first_above(&self, segment: Segment, limit: i64) -> Option<Tick> {
        if self.highest <= limit { None } else { self.first_above_in(self.root, segment, limit) }
    }

    fn first_above_in(&self, node: Node, segment: Segment, limit: i64) -> Option<Tick> {
        let steps = self.steps(node);
        (steps.slot_of(segment.start())..WIDTH)
            .take_while(|&slot| steps.starts[slot] < segment.end())
            .filter(|&slot| steps.peaks[slot] > limit)
            .find_map(|slot| {
                if node.height == 0 {
                    return Some(steps.starts[slot].max(segment.start()));
                }
                let (child, lift) = self.child(node, slot);
                self.first_above_in(child, segment, limit - lift)
            })
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use tisp_core::MAX_DEMAND;

    use super::*;

    const TICKS: usize = 3000;

    /// Mirrors seeded operations on an array with a load for each tick from `origin`.
    fn mirror(seed: u64, origin: Tick, max_demand: i64, forgets: bool) -> Tree<i64, 8> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut tree, mut loads) = (Tree::default(), vec![0; TICKS]);
        for round in 0..TICKS - 1 {
            let (now, reach) = if forgets { (round, 150) } else { (0, TICKS) };
            if forgets && round % 37 == 0 {
                tree.forget_before(origin + now as Tick);
            }
            let start = rng.random_range(now..TICKS.min(now + reach));
            let longest = [2, 20, reach][round % 3];
            let end = TICKS.min(start + rng.random_range(1..=longest));
            let segment = Segment::new(origin + start as Tick, origin + end as Tick).unwrap();
            let window = &mut loads[start..end];

            let peak = window.iter().copied().max().unwrap();
            assert_eq!(tree.peak(segment, 0), peak);
            for limit in [peak, (peak - 1).max(0), rng.random_range(0..=peak)] {
                let offset = window.iter().position(|&load| load > limit);
                let expected = offset.map(|offset| segment.start() + offset as Tick);
                assert_eq!(tree.first_above(segment, limit), expected);
            }
            let demand = rng.random_range(1..=max_demand);
            if peak + demand <= MAX_DEMAND as i64 {
                window.iter_mut().for_each(|load| *load += demand);
                tree.add(segment, demand);
            }
        }
        tree
    }

    #[test]
    fn it_agrees_with_an_array_at_both_ends_of_time() {
        for (seed, origin) in [Tick::MIN, -1000, Tick::MAX - TICKS as Tick].into_iter().enumerate()
        {
            for max_demand in [1, 9, MAX_DEMAND as i64 / 200] {
                assert!(mirror(seed as u64, origin, max_demand, false).root.height >= 3);
            }
        }
    }

    #[test]
    fn forgetting_keeps_the_answers_and_reuses_the_memory() {
        for seed in 0..10 {
            let tree = mirror(seed, Tick::MAX - TICKS as Tick, 5, true);
            assert!(tree.leaves() < 80, "{} leaves", tree.leaves());
        }
    }

    #[test]
    fn a_load_outlasts_the_branches_that_held_it() {
        let mut tree = Tree::<i64, 8>::default();
        (0..500).for_each(|start| tree.add(Segment::new(2 * start, 2 * start + 1).unwrap(), 1));
        tree.add(Segment::new(Tick::MIN, Tick::MAX).unwrap(), 7);
        tree.forget_before(998);
        assert_eq!(tree.root.height, 0);
        assert_eq!(tree.peak(Segment::new(998, 999).unwrap(), 0), 8);
        assert_eq!(tree.peak(Segment::new(999, Tick::MAX).unwrap(), 0), 7);
    }
}
