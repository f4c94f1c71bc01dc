//! Lowering a range.

use tisp_core::Segment;

use super::{LoadTree, Node};

impl<const WIDTH: usize> LoadTree<i64, WIDTH> {
    /// Lowers the load over `segment` by `demand`, which was added over all of it.
    pub fn lower(&mut self, segment: Segment, demand: i64) {
        // Adding 0 cuts the stretches at both ends of the segment, so that whole ones can be
        // lowered.
        self.add(segment, 0);
        self.highest = self.lower_in(self.root, segment, demand);
    }

    /// Returns the new peak of `node`.
    fn lower_in(&mut self, node: Node, segment: Segment, demand: i64) -> i64 {
        let steps = self.steps(node);
        let [first, last] = [segment.start(), segment.end() - 1].map(|time| steps.slot_of(time));
        if node.height == 0 {
            // All of the segment may have been forgotten.
            let last = if steps.starts[last] < segment.end() { last + 1 } else { first };
            self.leaves[node.id].raise(first..last, -demand);
            return self.steps(node).peak_of(0..WIDTH);
        }
        self.branches[node.id].raise(first + 1..last.max(first + 1), -demand);
        for slot in [first, last].into_iter().take(1 + usize::from(first < last)) {
            // With its lift written into it, a child holds true loads, so none becomes negative.
            let (child, lift) = self.child(node, slot);
            self.raise_all(child, lift);
            let peak = self.lower_in(child, segment, demand);
            let branch = &mut self.branches[node.id];
            (branch.lifts[slot], branch.steps.peaks[slot]) = (0, peak);
        }
        self.steps(node).peak_of(0..WIDTH)
    }
}
