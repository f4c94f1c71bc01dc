//! An accepted request, as a selector that revokes sees it.

use smallvec::SmallVec;
use tisp_core::{Segment, Tick};

/// A request that was accepted, and is still held.
#[derive(Clone, Debug, Default)]
pub struct Held {
    pub(crate) segments: SmallVec<[Segment; 2]>,
    pub(crate) end: Tick,
    pub(crate) value: u64,
    pub(crate) demand: u64,
    /// Its place among the arrivals.
    pub(crate) number: u64,
    pub(crate) predicted: bool,
    /// Whether it is chosen to make room for the request at hand.
    pub(crate) is_victim: bool,
}

impl Held {
    /// The segments, in time order.
    #[inline]
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The end of the last segment.
    #[inline]
    pub fn end(&self) -> Tick {
        self.end
    }

    /// What it is worth under the run's objective.
    #[inline]
    pub fn value(&self) -> u64 {
        self.value
    }

    /// The capacity that it takes.
    #[inline]
    pub fn demand(&self) -> u64 {
        self.demand
    }

    /// Its [predicted bit](tisp_core::Request::predicted).
    #[inline]
    pub fn predicted(&self) -> bool {
        self.predicted
    }
}

/// A request that was dropped for another. Requests are numbered in arrival order.
#[derive(Clone, Debug)]
pub struct Revocation {
    /// The number of the one that was dropped.
    pub number: u64,
    /// The number of the one that took its place.
    pub by: u64,
    /// What was dropped.
    pub victim: Held,
    /// How much of the victim had been served when the other request arrived. In a trace without
    /// arrival times, a request arrives at its start.
    pub played_ticks: u64,
}
