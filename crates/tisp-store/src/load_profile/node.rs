//! One flat block of the load profile's tree.

use std::ops::Range;

use tisp_core::Tick;

use super::Load;

/// Consecutive stretches of time, each with its highest load. In a leaf, a stretch has one load.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(super) struct Steps<L, const WIDTH: usize> {
    /// Where each stretch starts, padded with `Tick::MAX`, at which no segment starts.
    pub starts: [Tick; WIDTH],
    /// The highest load in each, less the lifts of the branches above.
    pub peaks: [L; WIDTH],
}

impl<L: Load, const WIDTH: usize> Steps<L, WIDTH> {
    pub const EMPTY: Self = Self { starts: [Tick::MAX; WIDTH], peaks: [L::NONE; WIDTH] };

    /// One stretch over all time.
    pub fn level(peak: L) -> Self {
        let mut steps = Self::EMPTY;
        (steps.starts[0], steps.peaks[0]) = (Tick::MIN, peak);
        steps
    }

    /// The stretch that holds `tick`, or the first if `tick` is earlier. `tick < Tick::MAX`.
    #[inline]
    pub fn slot_of(&self, tick: Tick) -> usize {
        let (mut slot, mut step) = (0, WIDTH / 2);
        while step > 0 {
            slot = std::hint::select_unpredictable(
                self.starts[slot + step] <= tick,
                slot + step,
                slot,
            );
            step /= 2;
        }
        slot
    }

    pub fn len(&self) -> usize {
        self.slot_of(Tick::MAX - 1) + 1
    }

    /// Whether it lacks room for the two stretches that one segment may add.
    #[inline]
    pub fn is_crowded(&self) -> bool {
        self.starts[WIDTH - 2] != Tick::MAX
    }

    #[inline]
    pub fn peak_of(&self, slots: Range<usize>) -> L {
        self.peaks[slots].iter().copied().fold(L::NONE, L::join)
    }

    /// Adds `demand` to these stretches, and returns their new peak.
    #[inline]
    pub fn raise(&mut self, slots: Range<usize>, demand: L) -> L {
        self.peaks[slots].iter_mut().fold(L::NONE, |highest, peak| {
            *peak = L::stack(*peak, demand);
            L::join(highest, *peak)
        })
    }

    #[inline]
    pub fn insert(&mut self, slot: usize, start: Tick, peak: L) {
        insert(&mut self.starts, slot, start);
        insert(&mut self.peaks, slot, peak);
    }

    /// Removes the stretches from `slot` on, and returns them.
    pub fn split_off(&mut self, slot: usize) -> Self {
        Self {
            starts: split_off(&mut self.starts, slot, Tick::MAX),
            peaks: split_off(&mut self.peaks, slot, L::NONE),
        }
    }
}

/// Stretches that are each divided further by a child.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch<L, const WIDTH: usize> {
    pub steps: Steps<L, WIDTH>,
    /// Demand that covers the whole of a child, and is not written into it.
    pub lifts: [L; WIDTH],
    pub children: [u32; WIDTH],
}

impl<L: Load, const WIDTH: usize> Branch<L, WIDTH> {
    /// A branch whose only child covers all time.
    pub fn above(child: u32, peak: L) -> Self {
        Self { steps: Steps::level(peak), lifts: [L::NONE; WIDTH], children: [child; WIDTH] }
    }

    /// Adds `demand` to the whole of these children, and returns their new peak.
    #[inline]
    pub fn raise(&mut self, slots: Range<usize>, demand: L) -> L {
        self.lifts[slots.clone()].iter_mut().for_each(|lift| *lift = L::stack(*lift, demand));
        self.steps.raise(slots, demand)
    }

    /// Records that the child at `slot` gave its later half to `sibling`, whose start and peak are `moved`.
    pub fn adopt(&mut self, slot: usize, kept_peak: L, moved: (Tick, L), sibling: u32) {
        let lift = self.lifts[slot];
        self.steps.peaks[slot] = L::stack(kept_peak, lift);
        self.steps.insert(slot + 1, moved.0, L::stack(moved.1, lift));
        insert(&mut self.lifts, slot + 1, lift);
        insert(&mut self.children, slot + 1, sibling);
    }

    /// Removes the children from `slot` on, and returns them.
    pub fn split_off(&mut self, slot: usize) -> Self {
        Self {
            steps: self.steps.split_off(slot),
            lifts: split_off(&mut self.lifts, slot, L::NONE),
            children: split_off(&mut self.children, slot, 0),
        }
    }
}

/// Nodes by number, which reuses those that were released.
#[derive(Clone, Debug)]
pub(super) struct Arena<T> {
    pub nodes: Vec<T>,
    released: Vec<u32>,
}

impl<T> Arena<T> {
    pub const fn new() -> Self {
        Self { nodes: Vec::new(), released: Vec::new() }
    }

    pub fn store(&mut self, node: T) -> u32 {
        if let Some(id) = self.released.pop() {
            self.nodes[id as usize] = node;
            return id;
        }
        // Many resources may each hold a tiny profile.
        self.nodes.reserve_exact(usize::from(self.nodes.is_empty()));
        self.nodes.push(node);
        u32::try_from(self.nodes.len() - 1).expect("memory runs out before 2^32 nodes")
    }

    pub fn release(&mut self, id: u32) {
        self.released.push(id);
    }
}

#[inline]
fn insert<T: Copy, const WIDTH: usize>(items: &mut [T; WIDTH], slot: usize, item: T) {
    items.copy_within(slot..WIDTH - 1, slot + 1);
    items[slot] = item;
}

fn split_off<T: Copy, const WIDTH: usize>(
    items: &mut [T; WIDTH],
    slot: usize,
    pad: T,
) -> [T; WIDTH] {
    let mut moved = [pad; WIDTH];
    moved[..WIDTH - slot].swap_with_slice(&mut items[slot..]);
    moved
}
