//! The search for the least capacity that meets a target.

mod compare;
mod erlang;
mod hindsight;
mod live;
mod reserving;
mod runs;
mod search;
mod service;
mod sizing;
mod target;
mod traffic;

use tisp_core::{Cancelled, MAX_DEMAND, Monitor, SpecError, Steps};

pub use self::{
    compare::{Comparison, Plan},
    erlang::ErlangEstimate,
    live::Pauses,
    reserving::Recipe,
    runs::Served,
    service::{Group, Service},
    sizing::{Size, Sizing},
    target::Target,
    traffic::{Goal, Traffic},
};
use self::{live::LiveRuns, reserving::ReservingRuns, runs::Runs, search::Search};
use crate::RunError;

/// A target is out of a selector's reach if this many times the peak demand does not meet it.
pub const REACH_IN_PEAKS: u64 = 64;
/// Every capacity below the answer is tried if that takes no more than this many segments.
const PROOF_SEGMENTS: u64 = 4_000_000;
/// A live server without a queue is so much quicker that it is allowed this many.
const LIVE_PROOF_SEGMENTS: u64 = 20_000_000;
const FEWEST_PROOF_RUNS: u64 = 8;
/// On a trace with more segments, the answer is given to four significant digits.
const EXACT_SEGMENTS: u64 = 20_000;
const MOST_STEPS: u64 = 10_000;
/// On a trace with more segments, the costly parts of a plan are done more roughly.
const LARGE_SEGMENTS: u64 = 300_000;

/// Why a plan could not be made.
#[derive(Debug, thiserror::Error)]
pub enum PlanError {
    /// A run ended early.
    #[error(transparent)]
    Run(#[from] RunError),
    /// A selector cannot be set up for some capacity.
    #[error(transparent)]
    Setup(#[from] SpecError),
}

impl From<Cancelled> for PlanError {
    fn from(cancelled: Cancelled) -> Self {
        Self::Run(cancelled.into())
    }
}

/// What decides who is served.
pub enum Server<'a> {
    /// It takes a slot if one is free now.
    Live(Pauses),
    /// A selector, which knows each request's length and pauses on arrival.
    Reserving(Recipe<'a>),
}

/// Runs servers on traffic.
pub struct Planner<'a> {
    /// The seed of the selectors' coins.
    pub seed: u64,
    /// How often a selector that draws on chance is run at each capacity.
    pub trials: u32,
    /// Asked whether to stop.
    pub monitor: &'a Monitor,
    /// Told of each finished search.
    pub steps: &'a Steps<'a>,
}

/// How closely a search looks.
#[derive(Clone, Copy)]
struct Effort {
    /// It tries multiples of this.
    step: u64,
    /// Nothing below this meets the target.
    floor: u64,
    proof_runs: u64,
}

impl Effort {
    /// The first crossing that it finds stands.
    fn rough(step: u64) -> Self {
        Self { step, floor: 0, proof_runs: 0 }
    }

    fn thorough(traffic: &Traffic<'_>, server: &Server<'_>) -> Self {
        let runs_within = |budget: u64| (budget / traffic.segments().max(1)).max(FEWEST_PROOF_RUNS);
        let proof_runs = match server {
            Server::Live(_) if traffic.goal.wait_ticks == 0 => runs_within(LIVE_PROOF_SEGMENTS),
            _ if traffic.segments() > LARGE_SEGMENTS => 0,
            _ => runs_within(PROOF_SEGMENTS),
        };
        Self { step: traffic.step(), floor: 0, proof_runs }
    }
}

impl Traffic<'_> {
    fn peak(&self) -> u64 {
        self.timelines.peak().demand.min(MAX_DEMAND.into()) as u64
    }

    fn step(&self) -> u64 {
        let (mut step, peak) = (self.demand_step, self.peak());
        while self.segments() > EXACT_SEGMENTS && peak / step > MOST_STEPS {
            step *= 10;
        }
        step
    }
}

impl Planner<'_> {
    fn runs<'a>(&'a self, traffic: &'a Traffic<'a>, server: &'a Server<'a>) -> Box<dyn Runs + 'a> {
        match server {
            &Server::Live(pauses) => Box::new(LiveRuns { traffic, pauses, monitor: self.monitor }),
            Server::Reserving(recipe) => Box::new(ReservingRuns::new(traffic, recipe, self)),
        }
    }

    /// The least capacity, and whether it is proven so.
    fn least(
        &self,
        traffic: &Traffic<'_>,
        runs: &dyn Runs,
        Effort { step, floor, proof_runs }: Effort,
        guess: u64,
    ) -> Result<(Option<u64>, bool), PlanError> {
        if traffic.needed_value == 0 {
            return Ok((Some(0), true));
        }
        let peak = traffic.peak();
        let ceiling = peak.max(step).saturating_mul(runs.reach_in_peaks()).min(MAX_DEMAND) / step;
        let search = Search { floor: floor.div_ceil(step).max(1), ceiling, proof_runs };
        let Some(found) =
            search.run(guess.div_ceil(step), |steps| runs.meets_target(steps * step))?
        else {
            return Ok((None, false));
        };
        // A coarse step may pass over the peak, which is the exact answer for a target of 100%.
        let units = found.steps * step;
        let units = if units > peak && runs.meets_target(peak)? { peak } else { units };
        let is_fine = step == traffic.demand_step;
        Ok((Some(units), units <= floor || found.is_proven && is_fine))
    }

    fn counted<T>(&self, finished: T) -> T {
        self.steps.advance(1);
        finished
    }
}
