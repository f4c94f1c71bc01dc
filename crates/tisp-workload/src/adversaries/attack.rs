//! An adversary with its settings read: it builds a trace against a selector, and scores it.

use tisp_core::{Batch, Monitor, Shape, Spec, SpecError, Tick};
use tisp_engine::Expectation;
use tisp_select::{Conditions, Policy};

use super::{
    ADVERSARIES, Forced, chances,
    construction::Construction,
    random_family::RandomFamily,
    search::{self, Search},
};

/// A trace is scored exactly if it has at most this many outcomes. Otherwise so many replicas score
/// it, unless the user gives a number.
const SCORING_REPLICAS: u64 = 20_000;

/// An adversary that is ready for any selector.
pub struct Attack {
    length_range: (Tick, Tick),
    method: Method,
    /// The trials behind a ratio that cannot be exact. `None` takes the default.
    pub trials: Option<u64>,
    /// Asked during long work whether to stop. A result means nothing once it has said so.
    pub monitor: Monitor,
}

/// The ratio that an adversary is proven to force.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    /// As the paper states it, in the limit.
    pub(super) stated: f64,
    /// With the finite settings that the adversary has.
    pub(super) guaranteed: f64,
    needs_determinism: bool,
}

impl Claim {
    /// A bound for any selector, which comes nearer to the `stated` one as the settings grow.
    pub(super) fn approaching(stated: f64, guaranteed: f64) -> Self {
        Self { stated, guaranteed, needs_determinism: false }
    }

    /// A bound for deterministic selectors only.
    pub(super) fn if_deterministic(ratio: f64) -> Self {
        Self { stated: ratio, guaranteed: ratio, needs_determinism: true }
    }
}

/// Builds a trace to fit a selector, and returns its optimum.
type Tailor = dyn Fn(&mut Construction<'_>) -> Tick + Send + Sync;

enum Method {
    Tailored(Claim, Box<Tailor>),
    ByCoins(RandomFamily),
    BySearch(Search),
}

impl Attack {
    /// The adversary that `spec` names.
    pub fn new(spec: &Spec) -> Result<Self, SpecError> {
        let adversary = ADVERSARIES.iter().find(|adversary| adversary.name == spec.name());
        let names = ADVERSARIES.iter().map(|adversary| adversary.name);
        let adversary = adversary.ok_or_else(|| spec.unknown("adversary", names))?;
        spec.check_keys(adversary.parameters)?;
        (adversary.attack)(spec)
    }

    /// One that fits its trace to the selector's probabilities.
    pub(super) fn tailored(
        claim: Claim,
        length_range: (Tick, Tick),
        tailor: impl Fn(&mut Construction<'_>) -> Tick + Send + Sync + 'static,
    ) -> Self {
        Self::by(Method::Tailored(claim, Box::new(tailor)), length_range)
    }

    /// One that draws its trace by its own coins, whatever the selector.
    pub(super) fn by_coins(family: RandomFamily, length_range: (Tick, Tick)) -> Self {
        Self::by(Method::ByCoins(family), length_range)
    }

    /// One that tries many traces on the selector.
    pub(super) fn by_search(search: Search, length_range: (Tick, Tick)) -> Self {
        Self::by(Method::BySearch(search), length_range)
    }

    fn by(method: Method, length_range: (Tick, Tick)) -> Self {
        Self { length_range, method, trials: None, monitor: Monitor::default() }
    }

    /// What a selector is to be set up with: the paper's model, and the lengths that may come.
    pub fn conditions(&self) -> Conditions {
        let (shortest, longest) = self.length_range;
        let length_range = Some((shortest.cast_unsigned(), longest.cast_unsigned()));
        Conditions { length_range, ..Conditions::default() }
    }

    /// Δ: the longest length that may come, over the shortest.
    pub fn delta(&self) -> f64 {
        self.length_range.1 as f64 / self.length_range.0 as f64
    }

    /// The trace built against `policy`. Of an adversary that flips coins, it is one draw.
    pub fn trace(&self, policy: &Policy, seed: u64) -> Batch {
        match &self.method {
            Method::Tailored(_, tailor) => {
                let mut construction = Construction::against(policy, seed);
                tailor(&mut construction);
                Batch::from_bounds(construction.requests)
            }
            Method::ByCoins(family) => family.draw(seed),
            Method::BySearch(search) => search.against(policy, seed, &self.monitor),
        }
    }

    /// The ratio forced on `policy`, which was set up with [`conditions`](Self::conditions).
    pub fn measure(&self, policy: &Policy, seed: u64) -> Forced {
        let forced = match &self.method {
            Method::Tailored(claim, tailor) => self.measure_tailored(*claim, tailor, policy, seed),
            Method::ByCoins(family) => family.measure(policy, seed, self.trials, &self.monitor),
            Method::BySearch(_) => self.measure_found(policy, seed),
        };
        // The lower bounds assume that a decision is final, and made with no knowledge of the
        // future.
        Forced { claim: forced.claim.filter(|_| policy.group().is_none()), ..forced }
    }

    fn measure_tailored(
        &self,
        claim: Claim,
        tailor: &Tailor,
        policy: &Policy,
        seed: u64,
    ) -> Forced {
        let mut construction = Construction::against(policy, seed);
        let optimum = tailor(&mut construction) as f64;
        let requests = Batch::from_bounds(&construction.requests);
        let expectation = self.expectation(policy, &requests, seed);
        let applies = !claim.needs_determinism || chances::is_certain(&expectation);
        Forced {
            claim: applies.then_some(claim),
            is_built_on_samples: construction.has_sampled,
            ..forced_by(&requests, optimum, policy, &expectation)
        }
    }

    fn measure_found(&self, policy: &Policy, seed: u64) -> Forced {
        let requests = self.trace(policy, seed);
        let expectation = self.expectation(policy, &requests, seed);
        let found = search::describe(&requests, &expectation.chances.concat());
        let optimum = found.iter().filter(|request| request.is_optimal).count() as f64;
        Forced { found, ..forced_by(&requests, optimum, policy, &expectation) }
    }

    fn expectation(&self, policy: &Policy, requests: &Batch, seed: u64) -> Expectation {
        let replicas = self.trials.unwrap_or(SCORING_REPLICAS);
        // Fresh coins: on those that it was built with, the trace would look worse than it is.
        chances::expectation(policy, requests, !seed, SCORING_REPLICAS, replicas, &self.monitor)
    }
}

/// What one trace forces, with no claim that it must.
fn forced_by(requests: &Batch, optimum: f64, policy: &Policy, expectation: &Expectation) -> Forced {
    let shape = Shape::of(requests);
    Forced {
        requests: requests.len(),
        max_segments: shape.max_segments(),
        found: Vec::new(),
        trials: expectation.trials,
        optimum,
        accepted: expectation.accepted,
        claim: None,
        is_built_on_samples: false,
        proven_upper: policy.proven_ratio(requests, &shape),
    }
}
