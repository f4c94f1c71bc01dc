//! The ingest queue, for programs that submit requests from their own threads.

use std::{fmt, io, thread::JoinHandle};

use tisp_core::{Attributes, Batch, Capacity, MAX_DEMAND, Request, Segment, merge_overlapping};
use tisp_engine::{Feeder, Job, Observer, Piece, Pipeline, RunError, Streamed, Watch};
use tisp_select::{Conditions, Registry, SelectorKind};

type OnDecision = Box<dyn FnMut(Request<'_>, bool) + Send>;

/// A selector on a thread of its own, deciding what any number of [`Producer`]s submit.
///
/// Each producer's requests are decided in its order; those of different producers interleave by batch.
/// Batches pass through a bounded ring whose slots are claimed by compare-and-swap, so no lock is taken
/// while it is neither full nor empty. A producer that finds it full sleeps until there is room.
///
/// ```
/// use tisp::{Ingest, Segment};
///
/// let ingest = Ingest::builder("greedy").capacity(3).start()?;
/// std::thread::scope(|scope| {
///     for _ in 0..4 {
///         let mut producer = ingest.producer();
///         scope.spawn(move || {
///             for hour in 0..24 {
///                 producer.submit(&[Segment::new(hour, hour + 1).unwrap()]).unwrap();
///             }
///         });
///     }
/// });
/// let summary = ingest.finish()?;
/// assert_eq!((summary.requests, summary.accepted), (4 * 24, 3 * 24));
/// # Ok::<(), tisp::IngestError>(())
/// ```
pub struct Ingest {
    feeder: Feeder,
    batch_requests: usize,
    run: JoinHandle<Result<Streamed, RunError>>,
}

/// The settings of an [`Ingest`].
#[must_use]
pub struct IngestBuilder {
    selector: String,
    registry: Registry,
    capacity: u64,
    seed: u64,
    queue_batches: usize,
    batch_requests: usize,
    on_decision: OnDecision,
}

/// Submits requests from one thread. Dropping it sends what it still holds.
pub struct Producer {
    feeder: Feeder,
    batch_requests: usize,
    batch: Batch,
    merged: Vec<Segment>,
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

/// Why an [`Ingest`] could not start or go on, or a request could not be submitted.
#[derive(Clone, Debug)]
pub struct IngestError(String);

impl Ingest {
    /// Settings for the selector named as on the command line, such as `threshold:max=500`.
    pub fn builder(selector: &str) -> IngestBuilder {
        IngestBuilder {
            selector: selector.to_owned(),
            registry: Registry::default(),
            capacity: 1,
            seed: 0,
            queue_batches: 16,
            batch_requests: 1024,
            on_decision: Box::new(|_, _| ()),
        }
    }

    /// A handle for one thread.
    pub fn producer(&self) -> Producer {
        let (feeder, batch_requests) = (self.feeder.clone(), self.batch_requests);
        Producer { feeder, batch_requests, batch: Batch::default(), merged: Vec::new() }
    }

    /// Waits until every [`Producer`] is dropped and every request is decided.
    ///
    /// # Errors
    /// If the selector or the callback panicked.
    pub fn finish(self) -> Result<IngestSummary, IngestError> {
        drop(self.feeder);
        let streamed = self.run.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        let outcome = &streamed.map_err(IngestError::new)?.outcomes[0];
        Ok(IngestSummary {
            requests: outcome.timing.requests,
            accepted: outcome.tally.accepted,
            requests_per_second: outcome.timing.requests_per_second(),
        })
    }
}

impl IngestBuilder {
    /// Makes a selector of your own known by its name.
    pub fn selector(mut self, kind: SelectorKind) -> Self {
        self.registry.add(kind);
        self
    }

    /// How many requests may be accepted over one point. The default is 1.
    pub fn capacity(self, capacity: u64) -> Self {
        Self { capacity, ..self }
    }

    /// The seed of the selector's coins. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How many batches the queue holds before producers wait. The default is 16.
    pub fn queue_batches(self, queue_batches: usize) -> Self {
        Self { queue_batches, ..self }
    }

    /// How many requests a producer gathers before it sends them. The default is 1024.
    pub fn batch_requests(self, batch_requests: usize) -> Self {
        Self { batch_requests, ..self }
    }

    /// Has `callback` told of each request, and whether it was accepted, on the selector's thread.
    pub fn on_decision(self, callback: impl FnMut(Request<'_>, bool) + Send + 'static) -> Self {
        Self { on_decision: Box::new(callback), ..self }
    }

    /// Starts the selector's thread.
    ///
    /// # Errors
    /// If the selector is unknown or lacks a parameter, or the capacity is not from 1 to 2⁵³.
    pub fn start(self) -> Result<Ingest, IngestError> {
        if !(1..=MAX_DEMAND).contains(&self.capacity) {
            return Err(IngestError::new("the capacity must be from 1 to 2^53"));
        }
        let conditions =
            Conditions { capacity: Capacity::Pooled(self.capacity), ..Conditions::default() };
        let policy = self.selector.parse().and_then(|spec| self.registry.build(&spec, &conditions));
        let observer = Box::new(Callback(self.on_decision));
        let job =
            Job::new(&policy.map_err(IngestError::new)?, (self.seed, 0), None, None, observer);
        let pipeline = Pipeline::start(vec![job], 1).map_err(IngestError::new)?;
        let (feeder, feed) = tisp_engine::feed(self.queue_batches);
        let run =
            std::thread::Builder::new().spawn(move || feed.run(pipeline, None, &Watch::default()));
        Ok(Ingest {
            feeder,
            batch_requests: self.batch_requests,
            run: run.map_err(IngestError::new)?,
        })
    }
}

impl Producer {
    /// Adds a request to this producer's batch, and sends that if it is full. Overlapping segments are
    /// merged.
    ///
    /// # Errors
    /// If there is no segment, or as [`flush`](Self::flush).
    pub fn submit(&mut self, segments: &[Segment]) -> Result<(), IngestError> {
        if segments.is_empty() {
            return Err(IngestError::new("a request needs at least one segment"));
        }
        segments.clone_into(&mut self.merged);
        merge_overlapping(&mut self.merged);
        self.batch.push(&self.merged, Attributes::default());
        if self.batch.len() >= self.batch_requests { self.flush() } else { Ok(()) }
    }

    /// Sends the requests gathered so far, waiting while the queue is full.
    ///
    /// # Errors
    /// If the run has failed. [`Ingest::finish`] then says why.
    pub fn flush(&mut self) -> Result<(), IngestError> {
        if self.batch.is_empty() {
            return Ok(());
        }
        let next = Batch::with_capacity(self.batch.len(), self.batch.segments().len());
        let sent = self.feeder.send(std::mem::replace(&mut self.batch, next).into());
        sent.then_some(()).ok_or_else(|| IngestError::new("the run has failed; `finish` says why"))
    }
}

impl Drop for Producer {
    fn drop(&mut self) {
        // `finish` reports the failure.
        let _ = self.flush();
    }
}

impl IngestError {
    fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

impl fmt::Display for IngestError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for IngestError {}

struct Callback(OnDecision);

impl Observer for Callback {
    fn decided(&mut self, piece: &Piece, accepted: &[bool]) -> io::Result<()> {
        for (index, &accepted) in piece.range.clone().zip(accepted) {
            (self.0)(piece.trace.requests.request(index), accepted);
        }
        Ok(())
    }
}
