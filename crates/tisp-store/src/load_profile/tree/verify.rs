//! The invariants of the tree, for tests.

use tisp_core::Tick;

use super::{Load, LoadTree, Node};

impl<L: Load, const WIDTH: usize> LoadTree<L, WIDTH> {
    /// Panics if the structure is inconsistent.
    pub fn verify(&self) {
        let (mut leaves, mut branches) = (Vec::new(), Vec::new());
        let mut peak = L::NONE;
        if !self.leaves.is_unused() {
            peak = self.verify_node(self.root, Tick::MAX, &mut leaves, &mut branches);
        }
        assert!(self.highest == peak, "`highest` is the peak of the root");
        self.leaves.verify(leaves);
        self.branches.verify(branches);
        if self.root.height > 0 {
            assert!(self.steps(self.root).len > 1, "a root branch has several children");
        }
        // A search reads the start after each remembered slot.
        let path = &self.last_paths[..self.root.height as usize];
        assert!(path.iter().flatten().all(|visit| visit.slot + 1 < WIDTH));
    }

    /// Checks the subtree of `node`, whose range stops at `end`. Lists its nodes and returns its
    /// peak.
    fn verify_node(
        &self,
        node: Node,
        end: Tick,
        leaves: &mut Vec<u32>,
        branches: &mut Vec<u32>,
    ) -> L {
        let steps = self.steps(node);
        let len = steps.len;
        assert!(len > 0 && !steps.is_crowded(), "{node:?} has {len} steps");
        assert!(steps.starts[..len].is_sorted_by(|a, b| a < b), "{node:?} is sorted");
        assert!(steps.starts[len - 1] < end, "{node:?} stays within its range");
        let is_padding = |slot| steps.starts[slot] == Tick::MAX && steps.peaks[slot] == L::NONE;
        assert!((len..WIDTH).all(is_padding), "{node:?} is padded");
        if node.height == 0 {
            leaves.push(node.id);
            return steps.peak_of(0..len);
        }
        branches.push(node.id);
        for slot in 0..len {
            let (child, lift) = self.child(node, slot);
            let (start, child_start) = (steps.starts[slot], self.steps(child).starts[0]);
            // Forgetting trims the nodes on the left edge, and leaves their parents' keys alone.
            let is_trimmed = leaves.is_empty() && start < child_start;
            assert!(start == child_start || is_trimmed, "{child:?} starts at its key");
            let peak = self.verify_node(child, steps.starts[slot + 1].min(end), leaves, branches);
            assert!(steps.peaks[slot] == lift.stack(peak), "the peak of {child:?} is recorded");
        }
        steps.peak_of(0..len)
    }
}
