//! Sweeps over the starts and ends of a trace's segments.

use rayon::slice::ParallelSliceMut;
use tisp_core::{Batch, Segment, Tick};

/// Which end of a segment.
#[derive(Clone, Copy)]
pub enum Side {
    Start,
    End,
}

/// The start or the end of a segment: its resource, tick and number, from the highest bits down.
///
/// Sorting these is most of the work on an easy trace, and one number sorts faster than three
/// fields. With a struct, solving 2 million intervals in random order took a tenth longer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Endpoint(u128);

impl Endpoint {
    fn new(resource: u32, tick: Tick, segment: usize) -> Self {
        let tick = tick.abs_diff(Tick::MIN);
        Self(u128::from(resource) << 96 | u128::from(tick) << 32 | segment as u128)
    }

    /// The resource and the tick together.
    fn position(self) -> u128 {
        self.0 >> 32
    }

    pub fn tick(self) -> Tick {
        Tick::MIN.wrapping_add_unsigned(self.position() as u64)
    }

    /// The segment's place among all those of the trace.
    pub fn segment(self) -> usize {
        self.0 as u32 as usize
    }
}

/// Visits the endpoints of one resource after another, in order of time. Segments are half-open, so
/// at one tick the ends come before the starts.
pub fn sweep(requests: &Batch, mut visit: impl FnMut(Side, Endpoint)) {
    let mut starts = sorted(requests, Segment::start).into_iter().peekable();
    for end in sorted(requests, Segment::end) {
        while let Some(start) = starts.next_if(|start| start.position() < end.position()) {
            visit(Side::Start, start);
        }
        visit(Side::End, end);
    }
}

fn sorted(requests: &Batch, tick_of: fn(Segment) -> Tick) -> Vec<Endpoint> {
    let mut endpoints = Vec::with_capacity(requests.segments().len());
    for request in requests.iter() {
        for tick in request.segments().iter().copied().map(tick_of) {
            endpoints.push(Endpoint::new(request.resource(), tick, endpoints.len()));
        }
    }
    endpoints.par_sort_unstable();
    endpoints
}
