//! Sweeps over the starts and ends of a trace's segments.

use rayon::slice::ParallelSliceMut;
use tisp_core::{Batch, Segment, Tick};

/// Which end of a segment.
#[derive(Clone, Copy)]
pub enum Side {
    Start,
    End,
}

/// The start or the end of a segment.
#[derive(Clone, Copy)]
pub struct Endpoint {
    pub tick: Tick,
    resource: u32,
    /// The segment's place among all those of the trace.
    pub segment: u32,
}

impl Endpoint {
    /// Orders by resource, and then by time. One number sorts about a quarter faster than a pair.
    fn position(&self) -> i128 {
        (i128::from(self.resource) << Tick::BITS) + i128::from(self.tick)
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
            let segment = endpoints.len() as u32;
            endpoints.push(Endpoint { tick, resource: request.resource(), segment });
        }
    }
    endpoints.par_sort_unstable_by_key(Endpoint::position);
    endpoints
}
