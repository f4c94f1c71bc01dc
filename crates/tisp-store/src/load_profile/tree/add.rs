//! Raising a range: down the paths to its two ends, and back up with the new peaks.

use tisp_core::Segment;

use super::{Branch, Load, LoadTree, Node, Steps, Visit};

impl<L: Load, const WIDTH: usize> LoadTree<L, WIDTH> {
    /// Raises the load over `segment` by `demand`.
    pub fn add(&mut self, segment: Segment, demand: L) {
        if self.leaves.is_unused() {
            self.leaves.add(Steps::constant(L::NONE));
        }
        let (leaves, ends_with_leaf) = self.raise_branches(segment, demand);
        let peaks = self.raise_leaves(leaves, segment, ends_with_leaf, demand);
        let Some(peak) = self.propagate_peaks(peaks) else { return };
        self.highest = self.highest.join(peak);
        if self.steps(self.root).is_crowded() {
            // The tree grows by a level.
            let id = self.branches.add(Branch::above(self.root.id, self.highest));
            self.root = Node { id, height: self.root.height + 1 };
            self.last_paths.resize(self.root.height as usize, [Visit { id, slot: 0, peak }; 2]);
            self.split_child(self.root, 0);
        }
    }

    /// Descends to both ends of `segment`, and lifts the children between the two paths.
    ///
    /// Returns the two leaves, and whether the segment ends where the second does.
    #[inline]
    fn raise_branches(&mut self, segment: Segment, demand: L) -> ([u32; 2], bool) {
        let branches = &mut self.branches;
        let ([mut left, mut right], mut ends_with_leaf) = ([self.root.id; 2], false);
        for (level, visits) in
            self.last_paths[..self.root.height as usize].iter_mut().enumerate().rev()
        {
            let (on_left, on_right) = (&branches[left], &branches[right]);
            let first = on_left.steps.slot_near(segment.start(), visits[0].slot);
            let is_as_last_time = (visits[0].id, visits[0].slot) == (left, first);
            let is_in_one_child = left == right && segment.end() <= on_left.steps.starts[first + 1];
            let last =
                if is_in_one_child { first } else { on_right.steps.slot_of(segment.end() - 1) };
            ends_with_leaf |= segment.end() == on_right.steps.starts[last + 1];
            let (children, len) =
                ([on_left.children[first], on_right.children[last]], on_left.steps.len);
            // The lowest two levels are the ones that do not fit in the cache.
            if level == 0 {
                children.iter().for_each(|&leaf| self.leaves[leaf].prefetch());
            } else if level == 1 && !is_as_last_time {
                children.iter().for_each(|&child| branches[child].prefetch());
            }
            let mut raise = |id: u32, slots| branches[id].raise(slots, demand);
            let peaks = match (is_in_one_child, left == right) {
                (true, _) => [L::NONE; 2],
                (_, true) => [raise(left, first + 1..last.max(first + 1)), L::NONE],
                _ => [raise(left, first + 1..len), raise(right, 0..last)],
            };
            *visits = [
                Visit { id: left, slot: first, peak: peaks[0] },
                Visit { id: right, slot: last, peak: peaks[1] },
            ];
            [left, right] = children;
        }
        ([left, right], ends_with_leaf)
    }

    /// Returns the new peak of the part raised in each leaf.
    #[inline]
    fn raise_leaves(
        &mut self,
        [left, right]: [u32; 2],
        segment: Segment,
        ends_with_leaf: bool,
        demand: L,
    ) -> [L; 2] {
        let leaf = &mut self.leaves[left];
        let first = leaf.cut(leaf.slot_of(segment.start()), segment.start());
        let (left_peak, first) =
            if left == right { (L::NONE, first) } else { (leaf.raise(first..leaf.len, demand), 0) };
        let leaf = &mut self.leaves[right];
        let last = leaf.slot_of(segment.end() - 1);
        if !ends_with_leaf && segment.end() < leaf.starts[last + 1] {
            leaf.cut(last, segment.end());
        }
        [left_peak, leaf.raise(first..last + 1, demand)]
    }

    /// Takes the leaves' new peaks up both paths. Returns the root's, unless it cannot have
    /// changed.
    #[inline]
    fn propagate_peaks(&mut self, [mut left, mut right]: [L; 2]) -> Option<L> {
        for height in 1..=self.root.height {
            let [on_left, on_right] = self.last_paths[height as usize - 1];
            if (on_left.id, on_left.slot) == (on_right.id, on_right.slot) {
                let (peak, has_changed) = self.update_peak(on_left, height, left.join(right));
                (left, right) = has_changed.then_some((peak, L::NONE))?;
            } else {
                // The later child goes first, because a split moves the slots after it.
                right = self.update_peak(on_right, height, right).0;
                left = self.update_peak(on_left, height, left).0;
            }
        }
        Some(left.join(right))
    }

    /// Records a child's new peak, and splits the child if it is crowded. Returns the peak of the
    /// part raised in the branch, and whether the branch may have changed.
    #[inline(always)]
    fn update_peak(&mut self, visit: Visit<L>, height: u32, child_peak: L) -> (L, bool) {
        let node = Node { id: visit.id, height };
        let (child, lift) = self.child(node, visit.slot);
        let peak = lift.stack(child_peak);
        let recorded = &mut self.branches[node.id].steps.peaks[visit.slot];
        let is_higher = !recorded.covers(peak);
        *recorded = recorded.join(peak);
        let is_crowded = self.steps(child).is_crowded();
        if is_crowded {
            self.split_child(node, visit.slot);
        }
        (peak.join(visit.peak), is_higher || is_crowded)
    }

    #[cold]
    fn split_child(&mut self, parent: Node, slot: usize) {
        let (child, _) = self.child(parent, slot);
        let id = if child.height == 0 {
            let moved = self.leaves[child.id].split_off(WIDTH / 2);
            self.leaves.add(moved)
        } else {
            let moved = self.branches[child.id].split_off(WIDTH / 2);
            self.branches.add(moved)
        };
        let kept_peak = self.steps(child).peak_of(0..WIDTH);
        let moved = self.steps(Node { id, ..child });
        let moved = (moved.starts[0], moved.peak_of(0..WIDTH));
        self.branches[parent.id].record_split(slot, kept_peak, moved, id);
    }
}
