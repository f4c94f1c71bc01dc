//! A trace of a program's own requests.

use tisp_core::{Batch, Ids, Tick, TimeKind, TimeUnit};
use tisp_io::Reading;

use crate::{Error, ErrorKind, NewRequest, Trace, error::failure};

/// Gathers requests into a [`Trace`].
///
/// ```
/// use tisp::{NewRequest, Optimum, Segment, Trace};
///
/// let mut builder = Trace::builder();
/// for (start, end) in [(0, 10), (1, 4), (4, 9)] {
///     builder.push(NewRequest::new(&[Segment::new(start, end).unwrap()]))?;
/// }
/// let best = Optimum::new(builder.finish()).run()?;
/// assert_eq!(best.schedule(), Some(&[false, true, true][..]));
/// # Ok::<(), tisp::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct TraceBuilder {
    trace: tisp_core::Trace,
    ids: Vec<u64>,
}

impl TraceBuilder {
    /// Says that ticks count from 1970 in UTC, in seconds with this many decimal `places`: 3 for
    /// milliseconds. By default they have no unit.
    ///
    /// # Panics
    /// If there are more than 9.
    pub fn unix_time(mut self, places: u32) -> Self {
        assert!(places <= 9, "a tick is at least a nanosecond");
        self.trace.units.time = TimeUnit { kind: TimeKind::Clock, places };
        self
    }

    /// Adds the next request. Without an id it gets its place, from 0.
    ///
    /// # Errors
    /// If the request is not valid, only some have an arrival time, or the trace is full.
    pub fn push(&mut self, request: NewRequest<'_>) -> Result<(), Error> {
        let (requests, place) = (&mut self.trace.requests, self.ids.len() as u64);
        let refuse =
            |why: &str| Error(failure(ErrorKind::Input, format!("request {place}: {why}")));
        request.check(Tick::MIN).map_err(|why| refuse(&why))?;
        if !request.suits(requests) {
            return Err(refuse("give every request an arrival time, or none"));
        }
        if requests.segments().len() + request.segments.len() > Batch::MAX_SEGMENTS {
            return Err(refuse(&format!("a trace holds at most {} segments", Batch::MAX_SEGMENTS)));
        }
        request.push_to(requests);
        self.ids.push(request.id.unwrap_or(place));
        Ok(())
    }

    /// The trace, in the order of the arrival times if there are any.
    pub fn finish(self) -> Trace {
        let order = if self.trace.requests.has_arrivals() { "by arrival time" } else { "as given" };
        let trace = tisp_core::Trace { ids: Ids::Numbers(self.ids), ..self.trace };
        let reading = Reading { order: order.into(), ..Reading::default() };
        Trace::new("own requests".into(), trace.by_arrival(), reading, false)
    }
}
