//! The search for the least capacity that meets a target.

mod compare;
mod least;
mod sizing;

use tisp_core::{MAX_DEMAND, Monitor, Steps};

use self::least::LeastSearch;
pub use self::{
    compare::{Comparison, Need},
    sizing::{Size, Sizing, resamples},
};
use crate::{PlanError, Server, Traffic, server::Runs, traffic::LARGE_SEGMENTS};

/// Every capacity below the answer is tried if that takes no more than this many segments.
const PROOF_SEGMENTS: u64 = 4_000_000;
/// A live server without a queue is so much quicker that it is allowed this many.
const LIVE_PROOF_SEGMENTS: u64 = 20_000_000;
const FEWEST_PROOF_RUNS: u64 = 8;
/// On a trace with more segments, the answer is given to four significant digits.
const EXACT_SEGMENTS: u64 = 20_000;
const MOST_STEPS: u64 = 10_000;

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
        Self { step: step_of(traffic), floor: 0, proof_runs }
    }
}

fn peak_of(traffic: &Traffic<'_>) -> u64 {
    traffic.timelines.peak().demand.min(MAX_DEMAND.into()) as u64
}

/// A search tries multiples of this.
fn step_of(traffic: &Traffic<'_>) -> u64 {
    let (mut step, peak) = (traffic.demand_step, peak_of(traffic));
    while traffic.segments() > EXACT_SEGMENTS && peak / step > MOST_STEPS {
        step *= 10;
    }
    step
}

impl Planner<'_> {
    fn runs<'a>(&'a self, traffic: &'a Traffic<'a>, server: &'a Server<'a>) -> Box<dyn Runs + 'a> {
        server.runs(traffic, self.seed, self.trials, self.monitor)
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
        let peak = peak_of(traffic);
        let ceiling = peak.max(step).saturating_mul(runs.reach_in_peaks()).min(MAX_DEMAND) / step;
        let search = LeastSearch { floor: floor.div_ceil(step).max(1), ceiling, proof_runs };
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
