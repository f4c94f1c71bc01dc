//! The search for the least capacity that meets a target.

mod compare;
mod least;

use tisp_core::{MAX_DEMAND, Monitor};

pub use self::compare::{Comparison, Need};
pub(crate) use self::least::LeastSearch;
use crate::{
    PlanError, Server, Traffic,
    server::Runs,
    traffic::{ALL, LARGE_SEGMENTS},
};

/// Every capacity below the answer is tried if that takes no more than this many segments.
const PROOF_SEGMENTS: u64 = 4_000_000;
/// A live server without a queue is so much quicker that it is allowed this many.
const LIVE_PROOF_SEGMENTS: u64 = 20_000_000;
const FEWEST_PROOF_RUNS: u64 = 8;
/// On a trace with more segments, the answer is given to four significant digits.
const EXACT_SEGMENTS: u64 = 20_000;
const MOST_STEPS: u64 = 10_000;

/// Runs servers on traffic.
#[derive(Clone, Copy)]
pub struct Planner<'a> {
    /// The seed of the selectors' coins, and of all that a plan draws.
    pub seed: u64,
    /// How often a selector that draws on chance is run at each capacity.
    pub trials: u32,
    /// Told of progress, and asked whether to stop.
    pub monitor: &'a Monitor,
}

/// How closely a search looks.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// It tries multiples of this.
    pub step: u64,
    /// Nothing below this meets the target.
    floor: u64,
    /// The runs that can be spared for ruling out smaller capacities.
    pub proof_runs: u64,
}

/// What a search found.
#[derive(Clone, Copy)]
pub(crate) struct Least {
    /// `None` if the target is out of reach.
    pub capacity: Option<u64>,
    /// Whether every smaller capacity is ruled out.
    is_proven: bool,
}

impl Effort {
    /// The first crossing that it finds stands.
    pub fn rough(step: u64) -> Self {
        Self { step, floor: 0, proof_runs: 0 }
    }

    pub fn thorough(traffic: &Traffic<'_>, server: &Server<'_>) -> Self {
        let runs_within = |budget: u64| (budget / traffic.segments().max(1)).max(FEWEST_PROOF_RUNS);
        let proof_runs = match server {
            Server::Live(_) if traffic.goal.wait_ticks == 0 => runs_within(LIVE_PROOF_SEGMENTS),
            _ if traffic.segments() > LARGE_SEGMENTS => 0,
            _ => runs_within(PROOF_SEGMENTS),
        };
        Self { step: step_of(traffic), floor: 0, proof_runs }
    }

    /// The least capacity at which `runs` meet the target of `traffic`.
    pub fn least(
        self,
        traffic: &Traffic<'_>,
        runs: &dyn Runs,
        guess: u64,
    ) -> Result<Least, PlanError> {
        if traffic.needed_value(ALL) == 0 {
            return Ok(Least { capacity: Some(0), is_proven: true });
        }
        let (Self { step, floor, proof_runs }, peak) = (self, traffic.peak());
        let ceiling = peak.max(step).saturating_mul(runs.reach_in_peaks()).min(MAX_DEMAND) / step;
        let search = LeastSearch { floor: floor.div_ceil(step).max(1), ceiling, proof_runs };
        let Some(found) =
            search.run(guess.div_ceil(step), |steps| runs.meets_target(steps * step))?
        else {
            return Ok(Least { capacity: None, is_proven: false });
        };
        // A coarse step may pass over the peak, which is the exact answer for a target of 100%.
        let units = found.steps * step;
        let units = if units > peak && runs.meets_target(peak)? { peak } else { units };
        let is_fine = step == traffic.demand_step;
        Ok(Least { capacity: Some(units), is_proven: units <= floor || found.is_proven && is_fine })
    }
}

/// A search tries multiples of this.
fn step_of(traffic: &Traffic<'_>) -> u64 {
    let (mut step, peak) = (traffic.demand_step, traffic.peak());
    while traffic.segments() > EXACT_SEGMENTS && peak / step > MOST_STEPS {
        step *= 10;
    }
    step
}
