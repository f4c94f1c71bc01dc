//! The ingest queue: a selector on a thread of its own, to which a program's threads submit
//! requests.

mod clocks;
mod consumer;
mod parcel;
mod producer;

use std::{sync::Arc, thread::JoinHandle};

use crossbeam_channel::Sender;
use tisp_core::Request;
use tisp_select::Policy;

pub use self::producer::Producer;
use self::{
    clocks::ProducerClocks,
    consumer::{Consumer, Delivery},
};
use crate::{RunError, guarded};

/// When single requests share slots, the queue has fewer and larger ones, and holds as many
/// requests as before. It keeps at least this many, since each producer needs a slot to itself.
const MIN_SHARED_SLOTS: usize = 128;

/// Hears each request's id, the request, and whether it was accepted.
pub type OnDecision = Box<dyn FnMut(Option<u64>, Request<'_>, bool) + Send>;

/// The queue, and the thread that decides what comes out of it.
pub struct Queue {
    sender: Sender<Delivery>,
    clocks: Arc<ProducerClocks>,
    batch_requests: usize,
    /// The most single requests that share a slot.
    parcel_requests: usize,
    thread: JoinHandle<Result<IngestSummary, RunError>>,
}

/// What became of the submitted requests.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IngestSummary {
    /// How many were decided.
    pub requests: u64,
    /// How many of those were accepted.
    pub accepted: u64,
    /// Decisions for each second that the selector worked.
    pub requests_per_second: f64,
}

/// Why an `Ingest` could not start or go on, or a request could not be submitted.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct IngestError(String);

impl Queue {
    /// Starts the first trial of `policy` behind a queue of `batches`, each of `batch_requests`.
    pub fn start(
        policy: Policy,
        seed: u64,
        batches: usize,
        batch_requests: usize,
        on_decision: OnDecision,
    ) -> Result<Self, IngestError> {
        let parcel_requests =
            if batch_requests == 1 { (batches / MIN_SHARED_SLOTS).max(1) } else { 1 };
        let (sender, deliveries) = crossbeam_channel::bounded((batches / parcel_requests).max(1));
        let clocks = Arc::<ProducerClocks>::default();
        let consumer = Consumer::new(&policy, seed, clocks.clone(), on_decision);
        let thread = std::thread::Builder::new()
            .name("selector".into())
            .spawn(move || guarded(&policy, || consumer.serve(&deliveries)))
            .map_err(IngestError::new)?;
        Ok(Self { sender, clocks, batch_requests, parcel_requests, thread })
    }

    /// A handle for one thread.
    pub fn producer(&self) -> Producer {
        Producer::new(self.sender.clone(), &self.clocks, self.batch_requests, self.parcel_requests)
    }

    /// Waits until every producer is gone and every request is decided.
    pub fn finish(self) -> Result<IngestSummary, IngestError> {
        drop(self.sender);
        let outcome = self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        outcome.map_err(IngestError::new)
    }
}

impl IngestError {
    #[doc(hidden)]
    pub fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}
