//! The sending end of the queue.

use crossbeam_channel::Sender;
use tisp_core::{NewRequest, Segment, Tick};

use super::{
    IngestError,
    clocks::ProducerClocks,
    consumer::Delivery,
    parcel::{Parcels, Requests},
};

/// A clock that has moved is sent at most once for this many requests, or on a flush with nothing
/// else to send. Sending it takes a slot of the queue, and sending it late only frees the past
/// later.
const REQUESTS_PER_CLOCK: usize = 256;

/// Submits requests from one thread. Dropping it sends what it still holds.
pub struct Producer {
    queue: Sender<Delivery>,
    batch_requests: usize,
    /// The most single requests that share a slot of the queue.
    parcel_requests: usize,
    /// The batch that is not yet sent.
    gathered: Requests,
    parcels: Parcels,
    /// What [`ProducerClocks`] knows it by.
    number: u64,
    now: Tick,
    /// The clock that was last sent.
    sent_now: Tick,
    requests_since_clock: usize,
}

impl Producer {
    pub(super) fn new(
        queue: Sender<Delivery>,
        clocks: &ProducerClocks,
        batch_requests: usize,
        parcel_requests: usize,
    ) -> Self {
        let (number, now) = clocks.add_producer();
        Self {
            queue,
            batch_requests,
            parcel_requests,
            gathered: Requests::default(),
            parcels: Parcels::default(),
            number,
            now,
            sent_now: now,
            requests_since_clock: 0,
        }
    }

    /// Submits a request for `segments`, with a weight and a demand of 1.
    ///
    /// # Errors
    /// As [`submit_request`](Self::submit_request).
    #[inline]
    pub fn submit(&mut self, segments: &[Segment]) -> Result<(), IngestError> {
        self.submit_request(NewRequest::new(segments))
    }

    /// Adds a request to this producer's batch, and sends that if it is full.
    ///
    /// # Errors
    /// If the request is not valid or starts before this producer's clock, or as
    /// [`flush`](Self::flush).
    #[inline]
    pub fn submit_request(&mut self, request: NewRequest<'_>) -> Result<(), IngestError> {
        request.check(self.now).map_err(IngestError::new)?;
        self.requests_since_clock += 1;
        if self.batch_requests == 1 && self.parcels.try_append(request, self.parcel_requests) {
            return Ok(());
        }
        if !request.suits(&self.gathered.batch) {
            self.flush()?;
        }
        self.gathered.push(request);
        if self.gathered.ids.len() >= self.batch_requests { self.flush() } else { Ok(()) }
    }

    /// Promises that no later request of this producer starts before `now`.
    ///
    /// What every producer has left behind is freed, so one that stays idle holds that up. A new
    /// producer's clock starts at what has been freed.
    #[inline]
    pub fn advance(&mut self, now: Tick) {
        self.now = self.now.max(now);
    }

    /// Sends the requests gathered so far, waiting while the queue is full.
    ///
    /// # Errors
    /// If the run has failed. `Ingest::finish` then says why.
    pub fn flush(&mut self) -> Result<(), IngestError> {
        let has_requests = !self.gathered.ids.is_empty();
        if has_requests {
            let parcel = self.parcels.pack(&mut self.gathered);
            self.send(Delivery::Requests(parcel))?;
        }
        if self.now != self.sent_now
            && (!has_requests || self.requests_since_clock >= REQUESTS_PER_CLOCK)
        {
            (self.sent_now, self.requests_since_clock) = (self.now, 0);
            self.send(Delivery::Clock { producer: self.number, now: Some(self.now) })?;
        }
        Ok(())
    }

    fn send(&mut self, delivery: Delivery) -> Result<(), IngestError> {
        self.queue.send(delivery).map_err(|_| {
            // No later request may be added to a parcel that nobody will empty.
            self.parcels = Parcels::default();
            IngestError::new("the run has failed; `finish` says why")
        })
    }
}

impl Drop for Producer {
    fn drop(&mut self) {
        // `finish` reports a failure.
        let _ = self.flush();
        let _ = self.send(Delivery::Clock { producer: self.number, now: None });
    }
}
