//! The nodes of the load tree. Each is a few flat arrays.

use std::ops::Range;

use tisp_core::Tick;

use super::Load;
use crate::backend::prefetch;

const LINE_BYTES: usize = 64;

/// Consecutive stretches of time, each with its highest load. In a leaf, a stretch has one load.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Steps<L, const WIDTH: usize> {
    pub len: usize,
    /// Where each stretch starts, padded with `Tick::MAX`, at which no segment starts.
    pub starts: [Tick; WIDTH],
    /// The highest load in each, less the lifts of the branches above.
    pub peaks: [L; WIDTH],
}

impl<L: Load, const WIDTH: usize> Steps<L, WIDTH> {
    /// One stretch over all time.
    pub fn constant(peak: L) -> Self {
        let mut steps = Self { len: 1, starts: [Tick::MAX; WIDTH], peaks: [L::NONE; WIDTH] };
        (steps.starts[0], steps.peaks[0]) = (Tick::MIN, peak);
        steps
    }

    /// The stretch that holds `tick`, or the first if `tick` is earlier. `tick < Tick::MAX`.
    #[inline]
    pub fn slot_of(&self, tick: Tick) -> usize {
        debug_assert!(tick < Tick::MAX, "the padding must compare as later");
        // First the group of four, then the slot in it. The comparisons of a round run at the same
        // time, where each step of a binary search would wait for the one before.
        let has_begun = |slot: usize| usize::from(self.starts[slot] <= tick);
        let group = 4 * (1..WIDTH / 4).map(|group| has_begun(4 * group)).sum::<usize>();
        group + (1..4).map(|offset| has_begun(group + offset)).sum::<usize>()
    }

    /// As [`slot_of`](Self::slot_of), and quicker if `guess` is right.
    #[inline]
    pub fn slot_near(&self, tick: Tick, guess: usize) -> usize {
        let is_right = self.starts[guess] <= tick && tick < self.starts[guess + 1];
        if is_right { guess } else { self.slot_of(tick) }
    }

    /// Asks for all its cache lines at once, which a search would wait for one by one.
    #[inline]
    pub fn prefetch(&self) {
        self.starts.iter().step_by(LINE_BYTES / size_of::<Tick>()).for_each(prefetch);
        self.peaks.iter().step_by(LINE_BYTES.div_ceil(size_of::<L>())).for_each(prefetch);
    }

    /// Whether it lacks room for the two stretches that one segment may add.
    #[inline]
    pub fn is_crowded(&self) -> bool {
        self.len > WIDTH - 2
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
        debug_assert!(slot <= self.len && self.len < WIDTH);
        self.len += 1;
        insert(&mut self.starts[slot..self.len], start);
        insert(&mut self.peaks[slot..self.len], peak);
    }

    /// Cuts the stretch at `slot` of a leaf at `tick`. Returns the slot of the part from `tick` on.
    #[inline]
    pub fn cut(&mut self, slot: usize, tick: Tick) -> usize {
        if self.starts[slot] >= tick {
            return slot;
        }
        self.insert(slot + 1, tick, self.peaks[slot]);
        slot + 1
    }

    /// Removes the stretches from `slot` on, and returns them.
    pub fn split_off(&mut self, slot: usize) -> Self {
        Self {
            len: std::mem::replace(&mut self.len, slot) - slot,
            starts: split_off(&mut self.starts, slot, Tick::MAX),
            peaks: split_off(&mut self.peaks, slot, L::NONE),
        }
    }
}

/// Stretches that are each divided further by a child.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch<L, const WIDTH: usize> {
    pub steps: Steps<L, WIDTH>,
    /// For each child, its lift: demand that covers all of it, and is noted here and not inside it.
    pub lifts: [L; WIDTH],
    pub children: [u32; WIDTH],
}

impl<L: Load, const WIDTH: usize> Branch<L, WIDTH> {
    /// A branch whose only child covers all time.
    pub fn above(child: u32, peak: L) -> Self {
        Self { steps: Steps::constant(peak), lifts: [L::NONE; WIDTH], children: [child; WIDTH] }
    }

    /// As [`Steps::prefetch`].
    #[inline]
    pub fn prefetch(&self) {
        self.steps.prefetch();
        self.lifts.iter().step_by(LINE_BYTES.div_ceil(size_of::<L>())).for_each(prefetch);
        self.children.iter().step_by(LINE_BYTES / size_of::<u32>()).for_each(prefetch);
    }

    /// Adds `demand` to the whole of these children, and returns their new peak.
    #[inline]
    pub fn raise(&mut self, slots: Range<usize>, demand: L) -> L {
        let children = self.lifts[slots.clone()].iter_mut().zip(&mut self.steps.peaks[slots]);
        children.fold(L::NONE, |highest, (lift, peak)| {
            (*lift, *peak) = (lift.stack(demand), peak.stack(demand));
            highest.join(*peak)
        })
    }

    /// Records that the child at `slot` gave its later half to `sibling`, whose start and peak are
    /// `moved`.
    pub fn record_split(&mut self, slot: usize, kept_peak: L, moved: (Tick, L), sibling: u32) {
        let lift = self.lifts[slot];
        self.steps.peaks[slot] = L::stack(kept_peak, lift);
        self.steps.insert(slot + 1, moved.0, L::stack(moved.1, lift));
        insert(&mut self.lifts[slot + 1..], lift);
        insert(&mut self.children[slot + 1..], sibling);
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

/// Shifts `items` up by one, dropping the last, and puts `item` first.
#[inline]
fn insert<T: Copy>(items: &mut [T], item: T) {
    items.copy_within(..items.len() - 1, 1);
    items[0] = item;
}

/// Takes out the items from `slot` on, and fills what is unused of both arrays with `pad`.
fn split_off<T: Copy, const WIDTH: usize>(
    items: &mut [T; WIDTH],
    slot: usize,
    pad: T,
) -> [T; WIDTH] {
    let mut moved = [pad; WIDTH];
    moved[..WIDTH - slot].swap_with_slice(&mut items[slot..]);
    moved
}
