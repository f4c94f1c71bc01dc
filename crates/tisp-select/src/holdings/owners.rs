//! From a held segment to the slot of the request that owns it.

use tisp_core::{Segment, Tick};
use tisp_store::{Backend, EndTable, IntervalIndex};

#[derive(Clone)]
pub enum Owners {
    /// At capacity 1 no two segments end at one tick, and the schedule knows where the one in the
    /// way ends. So a hash table of ends is enough.
    ByEnd(EndTable),
    /// In a pool.
    Overlapping(IntervalIndex),
}

impl Owners {
    pub fn new(capacity: u64) -> Self {
        match capacity {
            ..=1 => Self::ByEnd(EndTable::default()),
            _ => Self::Overlapping(IntervalIndex::default()),
        }
    }

    pub fn insert(&mut self, segments: &[Segment], slot: u32, backend: Backend) {
        backend.enable(
            #[inline(always)]
            || {
                for &segment in segments {
                    match self {
                        Self::ByEnd(slots) => slots.insert(segment.end(), slot),
                        Self::Overlapping(index) => index.insert(segment, slot),
                    }
                }
            },
        );
    }

    pub fn remove(&mut self, segments: &[Segment], slot: u32, backend: Backend) {
        backend.enable(
            #[inline(always)]
            || {
                for &segment in segments {
                    match self {
                        Self::ByEnd(slots) => slots.remove(segment.end()),
                        Self::Overlapping(index) => index.remove(segment, slot),
                    }
                }
            },
        );
    }

    /// Fetches what inserting or removing `segments` would touch.
    #[inline]
    pub fn prefetch(&self, segments: &[Segment]) {
        if let Self::ByEnd(slots) = self {
            segments.iter().for_each(|segment| slots.prefetch(segment.end()));
        }
    }

    /// The slot that is `wanted`, of those with a segment that ends at `end`.
    pub fn find(&self, end: Tick, wanted: impl Fn(u32) -> bool) -> Option<u32> {
        let mut found = None;
        match self {
            Self::ByEnd(slots) => found = slots.get(end),
            Self::Overlapping(index) => {
                index.for_each_over(end - 1, |slot| found = found.or(wanted(slot).then_some(slot)));
            }
        }
        found
    }
}
