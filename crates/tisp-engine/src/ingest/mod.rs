//! A selector behind a queue that a program's threads submit to.

mod clocks;
mod parcel;
mod producer;
mod worker;

use std::{fmt, sync::Arc, thread::JoinHandle};

use crossbeam_channel::Sender;
use tisp_core::Request;
use tisp_select::Policy;

pub use self::producer::Producer;
use self::{
    clocks::Clocks,
    worker::{Message, Worker},
};
use crate::{RunError, guarded};

/// Single requests share a slot only as far as this many slots are left, so that many producers can.
const MIN_SHARED_SLOTS: usize = 128;

/// Hears each request's id, the request, and whether it was accepted.
pub type OnDecision = Box<dyn FnMut(Option<u64>, Request<'_>, bool) + Send>;

/// The queue, and the thread that decides what comes out of it.
pub struct Queue {
    sender: Sender<Message>,
    clocks: Arc<Clocks>,
    batch_requests: usize,
    parcel_requests: usize,
    run: JoinHandle<Result<IngestSummary, RunError>>,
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
#[derive(Clone, Debug)]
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
        let ((sender, messages), clocks) = (
            crossbeam_channel::bounded((batches / parcel_requests).max(1)),
            Arc::<Clocks>::default(),
        );
        let worker = Worker::new(&policy, seed, clocks.clone(), on_decision);
        let run = std::thread::Builder::new()
            .name("selector".into())
            .spawn(move || guarded(&policy, || worker.serve(&messages)));
        Ok(Self {
            sender,
            clocks,
            batch_requests,
            parcel_requests,
            run: run.map_err(IngestError::new)?,
        })
    }

    /// A handle for one thread.
    pub fn producer(&self) -> Producer {
        Producer::new(self.sender.clone(), &self.clocks, self.batch_requests, self.parcel_requests)
    }

    /// Waits until every producer is gone and every request is decided.
    pub fn finish(self) -> Result<IngestSummary, IngestError> {
        drop(self.sender);
        let outcome = self.run.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        outcome.map_err(IngestError::new)
    }
}

impl IngestError {
    #[doc(hidden)]
    pub fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

impl fmt::Display for IngestError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for IngestError {}
