//! A selector inside a program's own scheduler.

use tisp_core::{Batch, Capacity, MAX_DEMAND, Objective, Tick};
use tisp_select::{Conditions, Decision, Policy, Registry, SelectorKind, Trial};

use crate::{
    Error, ErrorKind, NewRequest, Trace,
    error::{bad_setting, failure},
};

/// Decides one request at a time, at once and on the caller's thread.
///
/// Its decisions are those of the first trial of a [`Run`](crate::Run) on the same requests. A
/// selector's panic reaches the caller.
///
/// ```
/// use tisp::{Admission, Decision, NewRequest, Segment};
///
/// let mut admission = Admission::builder("greedy").capacity(10).build()?;
/// let film = [Segment::new(0, 90).unwrap()];
/// assert_eq!(admission.offer(NewRequest::new(&film).demand(8))?, Decision::Accept);
/// assert_eq!(admission.offer(NewRequest::new(&film).demand(4))?, Decision::Decline);
/// admission.advance(90);
/// # Ok::<(), tisp::Error>(())
/// ```
pub struct Admission {
    trial: Trial,
    /// Holds the request at hand, since a selector sees requests in a batch.
    batch: Batch,
    now: Tick,
}

/// The settings of an [`Admission`].
#[derive(Clone)]
#[must_use]
pub struct AdmissionBuilder {
    selector: String,
    registry: Registry,
    capacity: u64,
    pinned: bool,
    conditions: Conditions,
    pub(crate) seed: u64,
}

impl Admission {
    /// Settings for the selector that `spec` names, such as `threshold:max=500`.
    pub fn builder(spec: &str) -> AdmissionBuilder {
        AdmissionBuilder {
            selector: spec.to_owned(),
            registry: Registry::default(),
            capacity: 1,
            pinned: false,
            conditions: Conditions::default(),
            seed: 0,
        }
    }

    /// Decides on `request`, and holds its capacity if it is accepted.
    ///
    /// # Errors
    /// If the request is not valid, or starts before the clock. Nothing has changed then.
    #[inline]
    pub fn offer(&mut self, request: NewRequest<'_>) -> Result<Decision, Error> {
        request.check(self.now).map_err(|why| Error(failure(ErrorKind::Input, why)))?;
        self.batch.clear();
        request.push_to(&mut self.batch);
        let mut accepted = [false];
        self.trial.decide(&self.batch, 0, &mut accepted);
        self.trial.forget_before(self.now);
        Ok(Decision::accept_if(accepted[0]))
    }

    /// Promises that no later request starts before `now`, so that what is earlier can be freed.
    /// The clock never goes back.
    #[inline]
    pub fn advance(&mut self, now: Tick) {
        self.now = self.now.max(now);
    }
}

impl AdmissionBuilder {
    /// Makes a selector of your own known by its name.
    pub fn register(mut self, kind: SelectorKind) -> Self {
        self.registry.add(kind);
        self
    }

    /// The most accepted demand over one point of a resource. The default is 1.
    pub fn capacity(self, capacity: u64) -> Self {
        Self { capacity, ..self }
    }

    /// Whether the capacity is separate channels. The default is one pool.
    pub fn pinned(self, pinned: bool) -> Self {
        Self { pinned, ..self }
    }

    /// What the selector is to aim for. The default is the number of requests.
    pub fn objective(mut self, objective: Objective) -> Self {
        self.conditions.objective = objective;
        self
    }

    /// The seed of the selector's coins. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reads the selector's parameters in the units of `trace`, and takes their defaults from it,
    /// as a run on it would. Requests and the capacity still count its smallest units.
    pub fn defaults_from(mut self, trace: &Trace) -> Self {
        self.conditions.length_range = Conditions::of(&trace.data.requests).length_range;
        self.conditions.units = trace.data.units;
        self
    }

    /// Sets up the selector, with nothing accepted.
    ///
    /// # Errors
    /// If the selector is unknown or lacks a parameter, or the capacity is not from 1 to 2⁵³.
    pub fn build(&self) -> Result<Admission, Error> {
        let trial = Trial::new(&self.policy().map_err(Error)?, self.seed, 0);
        Ok(Admission { trial, batch: Batch::default(), now: Tick::MIN })
    }

    pub(crate) fn policy(&self) -> anyhow::Result<Policy> {
        if !(1..=MAX_DEMAND).contains(&self.capacity) {
            return Err(bad_setting("the capacity must be from 1 to 2^53"));
        }
        let capacity = if self.pinned { Capacity::Pinned } else { Capacity::Pooled };
        let conditions = Conditions { capacity: capacity(self.capacity), ..self.conditions };
        Ok(self.registry.build(&self.selector.parse()?, &conditions)?)
    }
}
