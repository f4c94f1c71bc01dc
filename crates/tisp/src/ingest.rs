//! The ingest queue, for programs that submit requests from their own threads.

use tisp_core::{Objective, Request};
use tisp_engine::ingest::{IngestError, IngestSummary, OnDecision, Producer, Queue};
use tisp_select::SelectorKind;

use crate::{Admission, AdmissionBuilder};

/// By default the queue has room for this many requests.
const QUEUE_REQUESTS: usize = 16_384;
/// By default it also has room for this many batches, however large they are.
const QUEUE_BATCHES: usize = 16;

/// A selector on a thread of its own, deciding what any number of [`Producer`]s submit.
///
/// Each producer's requests are decided in its order; those of different producers interleave by
/// batch. Batches pass through a bounded ring whose slots are claimed by compare-and-swap, so no
/// lock is taken while it is neither full nor empty. A producer that finds it full sleeps until
/// there is room.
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
    queue: Queue,
}

/// The settings of an [`Ingest`].
#[must_use]
pub struct IngestBuilder {
    admission: AdmissionBuilder,
    queue_batches: Option<usize>,
    batch_requests: usize,
    on_decision: OnDecision,
}

impl Ingest {
    /// Settings for the selector named as on the command line, such as `threshold:max=500`.
    pub fn builder(selector: &str) -> IngestBuilder {
        IngestBuilder {
            admission: Admission::builder(selector),
            queue_batches: None,
            batch_requests: 1024,
            on_decision: Box::new(|_, _, _| ()),
        }
    }

    /// A handle for one thread.
    pub fn producer(&self) -> Producer {
        self.queue.producer()
    }

    /// Waits until every [`Producer`] is dropped and every request is decided.
    ///
    /// # Errors
    /// If the selector or the callback panicked.
    pub fn finish(self) -> Result<IngestSummary, IngestError> {
        self.queue.finish()
    }
}

impl IngestBuilder {
    /// Makes a selector of your own known by its name.
    pub fn selector(self, kind: SelectorKind) -> Self {
        Self { admission: self.admission.register(kind), ..self }
    }

    /// The most accepted demand over one point of a resource. The default is 1.
    pub fn capacity(self, capacity: u64) -> Self {
        Self { admission: self.admission.capacity(capacity), ..self }
    }

    /// Whether the capacity is separate channels. The default is one pool.
    pub fn pinned(self, pinned: bool) -> Self {
        Self { admission: self.admission.pinned(pinned), ..self }
    }

    /// What the selector is to aim for. The default is the number of requests.
    pub fn objective(self, objective: Objective) -> Self {
        Self { admission: self.admission.objective(objective), ..self }
    }

    /// The seed of the selector's coins. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { admission: self.admission.seed(seed), ..self }
    }

    /// How many batches the queue holds before producers wait. The default is 16, or as many
    /// as hold 16,384 requests if that is more.
    pub fn queue_batches(self, queue_batches: usize) -> Self {
        Self { queue_batches: Some(queue_batches), ..self }
    }

    /// How many requests a producer gathers before it sends them. The default is 1024.
    pub fn batch_requests(self, batch_requests: usize) -> Self {
        Self { batch_requests, ..self }
    }

    /// Calls `callback`, on the selector's thread, with each request and whether it was accepted.
    pub fn on_decision(self, mut callback: impl FnMut(Request<'_>, bool) + Send + 'static) -> Self {
        self.on_decision_with_id(move |_, request, accepted| callback(request, accepted))
    }

    /// The same, with the [id](crate::NewRequest::id) that the request was given, if any.
    pub fn on_decision_with_id(
        self,
        callback: impl FnMut(Option<u64>, Request<'_>, bool) + Send + 'static,
    ) -> Self {
        Self { on_decision: Box::new(callback), ..self }
    }

    /// Starts the selector's thread.
    ///
    /// # Errors
    /// If the selector is unknown, revokes or lacks a parameter, or the capacity is not from 1 to
    /// 2⁵³.
    pub fn start(self) -> Result<Ingest, IngestError> {
        let policy = self.admission.policy().map_err(IngestError::new)?;
        if policy.revokes() {
            return Err(IngestError::new(format!(
                "{} revokes, which a queue cannot report; use `Admission`",
                policy.name()
            )));
        }
        let batch_requests = self.batch_requests.max(1);
        let slots =
            self.queue_batches.unwrap_or(QUEUE_BATCHES.max(QUEUE_REQUESTS / batch_requests));
        let queue =
            Queue::start(policy, self.admission.seed, slots, batch_requests, self.on_decision)?;
        Ok(Ingest { queue })
    }
}
