//! One request, borrowed from its batch.

use std::fmt;

use crate::{Attributes, Batch, Segment, Tick};

/// A t-interval: one or more disjoint segments, accepted or declined together.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub(crate) segments: &'a [Segment],
    // The optional columns are read on demand, so a selector that ignores them pays nothing.
    pub(crate) batch: &'a Batch,
    pub(crate) index: usize,
}

impl<'a> Request<'a> {
    /// The segments, in time order. There is at least one, and no two overlap.
    #[inline]
    pub fn segments(&self) -> &'a [Segment] {
        self.segments
    }

    /// The start of the first segment.
    #[inline]
    pub fn start(&self) -> Tick {
        self.segments[0].start()
    }

    /// The end of the last segment.
    #[inline]
    pub fn end(&self) -> Tick {
        self.segments[self.segments.len() - 1].end()
    }

    /// The ticks in all segments together.
    #[inline]
    pub fn length(&self) -> u64 {
        // Disjoint segments cannot hold more ticks than there are, so this cannot overflow.
        self.segments.iter().map(|segment| segment.length()).sum()
    }

    /// The length of the longest segment.
    #[inline]
    pub fn longest(&self) -> u64 {
        self.segments.iter().map(|segment| segment.length()).max().unwrap_or(0)
    }

    /// When the request was made, if the trace says so.
    #[inline]
    pub fn arrival(&self) -> Option<Tick> {
        self.batch.arrivals.get(self.index).copied()
    }

    /// What the request is worth, in the weight column's smallest unit. 1 without such a column.
    #[inline]
    pub fn weight(&self) -> u64 {
        self.batch.weights.get(self.index).copied().unwrap_or(1)
    }

    /// How much capacity it takes, in the demand column's smallest unit. 1 without such a column.
    #[inline]
    pub fn demand(&self) -> u64 {
        self.batch.demands.get(self.index).copied().unwrap_or(1)
    }

    /// The number of the independent axis it asks for. 0 without a resource column.
    #[inline]
    pub fn resource(&self) -> u32 {
        self.batch.resources.get(self.index).copied().unwrap_or(0)
    }

    /// Whether it is predicted to be in the optimum. False without predictions.
    #[inline]
    pub fn predicted(&self) -> bool {
        self.batch.predictions.get(self.index) == Some(&Some(true))
    }

    #[doc(hidden)]
    #[inline]
    pub fn attributes(&self) -> Attributes {
        Attributes {
            arrival: self.arrival(),
            weight: self.weight(),
            demand: self.demand(),
            resource: self.resource(),
            predicted: self.batch.predictions.get(self.index).copied().flatten(),
        }
    }
}

// Written out because a derived one would show a selector the rest of the batch.
impl fmt::Debug for Request<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request")
            .field("segments", &self.segments)
            .field("attributes", &self.attributes())
            .finish()
    }
}
