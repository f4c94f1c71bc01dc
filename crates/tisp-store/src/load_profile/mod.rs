//! The load over time on a pooled resource.

mod node;
mod tree;

use tisp_core::{Segment, Tick};

pub(crate) use tree::Tree;

/// What a load is. 0 is no load, and `stack` distributes over `join`.
pub(crate) trait Measure {
    /// Two loads at the same time.
    fn stack(a: i64, b: i64) -> i64;
    /// The peak of two loads at different times.
    fn join(a: i64, b: i64) -> i64;
}

/// A load is a sum of demands.
#[derive(Clone, Debug)]
pub(crate) struct Sum;

impl Measure for Sum {
    #[inline]
    fn stack(a: i64, b: i64) -> i64 {
        a + b
    }

    #[inline]
    fn join(a: i64, b: i64) -> i64 {
        a.max(b)
    }
}

/// A step function that starts at 0 everywhere. Each call costs O(log n) for each segment.
///
/// Segments are given sorted and disjoint. Loads must stay below 2⁶³.
#[derive(Clone, Debug, Default)]
pub struct LoadProfile {
    tree: Tree<Sum>,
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
        segments.iter().for_each(|&segment| self.tree.add(segment, demand.cast_signed()));
    }

    /// Frees what lies before `tick`. No later segment may start before it.
    pub fn forget_before(&mut self, tick: Tick) {
        self.tree.forget_before(tick);
    }
}
