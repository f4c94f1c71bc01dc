//! The load over time on a pooled resource.

mod arena;
mod lanes;
mod node;
mod tree;

use tisp_core::{Segment, Tick};

pub use lanes::{LANES, LaneProfile, Lanes};
pub(crate) use tree::Tree;

/// What a [`Tree`] holds at each tick. `stack` distributes over `join`.
pub(crate) trait Load: Copy + PartialEq {
    /// No load, which changes nothing under either operation.
    const NONE: Self;

    /// Two loads at the same time.
    fn stack(self, other: Self) -> Self;

    /// The peak of two loads at different times.
    fn join(self, other: Self) -> Self;

    /// Whether joining `other` changes nothing. It only saves work, so it may always say no.
    #[inline]
    fn covers(self, other: Self) -> bool {
        self.join(other) == self
    }
}

impl Load for i64 {
    const NONE: Self = 0;

    #[inline]
    fn stack(self, other: Self) -> Self {
        self + other
    }

    #[inline]
    fn join(self, other: Self) -> Self {
        self.max(other)
    }
}

/// A step function that starts at 0 everywhere. Each call costs O(log n) for each segment.
///
/// Segments are given sorted and disjoint. Loads must stay below 2⁶³.
#[derive(Clone, Debug, Default)]
pub struct LoadProfile {
    tree: Tree<i64>,
}

impl LoadProfile {
    /// The highest load over `segments`.
    #[inline]
    pub fn peak(&mut self, segments: &[Segment]) -> u64 {
        segments.iter().fold(0, |peak, &segment| self.tree.peak(segment, peak)).cast_unsigned()
    }

    /// Whether no load over `segments` exceeds `limit`.
    #[inline]
    pub fn fits(&mut self, segments: &[Segment], limit: u64) -> bool {
        self.first_above(segments, limit).is_none()
    }

    /// The first tick of `segments` at which the load exceeds `limit`.
    #[inline]
    pub fn first_above(&mut self, segments: &[Segment], limit: u64) -> Option<Tick> {
        let limit = i64::try_from(limit).ok()?;
        segments.iter().find_map(|&segment| self.tree.first_above(segment, limit))
    }

    /// Raises the load over `segments` by `demand`.
    #[inline]
    pub fn add(&mut self, segments: &[Segment], demand: u64) {
        debug_assert!(segments.is_sorted_by(|a, b| a.end() <= b.start()));
        debug_assert!(i64::try_from(demand).is_ok());
        segments.iter().for_each(|&segment| self.tree.add(segment, demand.cast_signed()));
    }

    /// Frees what lies before `tick`. No later segment may start before it.
    pub fn forget_before(&mut self, tick: Tick) {
        self.tree.forget_before(tick);
    }
}
