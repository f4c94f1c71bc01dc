//! A selector inside a program's own scheduler.

use tisp_core::{Batch, Capacity, MAX_DEMAND, Objective, Tick};
use tisp_engine::Ledger;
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
    ledger: Ledger,
    is_pinned: bool,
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
            conditions: Conditions { has_predictions: true, ..Conditions::default() },
            seed: 0,
        }
    }

    /// Decides on `request`, and holds its capacity if it is accepted.
    ///
    /// # Errors
    /// If the request is not valid, starts before the clock, or has the id of one that is still
    /// held. Nothing has changed then.
    #[inline]
    pub fn offer(&mut self, request: NewRequest<'_>) -> Result<Decision, Error> {
        request.check(self.now).map_err(|why| Error(failure(ErrorKind::Input, why)))?;
        if let Some(id) = request.id.filter(|&id| self.ledger.holds(id, self.now)) {
            return Err(Error(failure(
                ErrorKind::Input,
                format!("a request with the id {id} is still held"),
            )));
        }
        self.batch.clear();
        request.push_to(&mut self.batch);
        let mut accepted = [false];
        self.trial.decide(&self.batch, 0, &mut accepted);
        self.ledger.follow(&mut self.trial);
        if let Some(id) = request.id.filter(|_| accepted[0]) {
            self.ledger.enter(id, &self.batch.request(0), &self.trial, self.now);
        }
        self.trial.forget_before(self.now);
        Ok(Decision::accept_if(accepted[0]))
    }

    /// The [ids](NewRequest::id) of the requests that the selector revoked for the last one
    /// offered.
    pub fn revoked(&self) -> &[u64] {
        self.ledger.revoked()
    }

    /// Frees what the request with this [id](NewRequest::id) holds from `time` on, or from the
    /// clock if that is later, as when a viewer leaves early. Says whether that was anything.
    ///
    /// # Errors
    /// If the capacity is pinned.
    pub fn release(&mut self, id: u64, time: Tick) -> Result<bool, Error> {
        if self.is_pinned {
            return Err(Error(bad_setting("pinned channels cannot be given back; use a pool")));
        }
        Ok(self.ledger.release(id, time.max(self.now), &mut self.trial))
    }

    /// Frees all that the request with this id holds from the clock on.
    ///
    /// # Errors
    /// If the capacity is pinned.
    pub fn cancel(&mut self, id: u64) -> Result<bool, Error> {
        self.release(id, self.now)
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
        let policy = self.policy().map_err(Error)?;
        Ok(Admission {
            trial: Trial::new(&policy, self.seed, 0),
            ledger: Ledger::new(policy.revokes()),
            is_pinned: self.pinned && self.capacity > 1,
            batch: Batch::default(),
            now: Tick::MIN,
        })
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
