//! What one resource needed in the log: in all, and day by day.

use rayon::prelude::*;
use tisp_core::{Request, Steps};

use super::Question;
use crate::{
    PlanError, Traffic,
    forecast::{
        Series,
        curve::{DayCurve, Standard},
    },
    search::Effort,
    server::Runs,
    traffic::days,
};

/// The fewest and the most capacities at which the days are replayed. The fewest give each day's need
/// to about 1%.
const RUNGS: (u64, u64) = (20, 400);
/// If not every capacity can be tried, the lowest is this share of a quiet day's peak.
const LOWEST_SHARE: f64 = 0.6;

pub struct Resource<'a> {
    pub traffic: &'a Traffic<'a>,
    pub runs: Box<dyn Runs + 'a>,
    /// The least capacity that meets the target.
    pub need: u64,
    /// Empty unless times are dates.
    pub days: Vec<DayCurve>,
    pub standard: Standard,
}

impl<'a> Resource<'a> {
    /// The progress that [`measure`](Self::measure) makes.
    pub fn steps(traffic: &Traffic<'_>, effort: Effort) -> u64 {
        1 + if traffic.has_days() { rungs(effort) } else { 0 }
    }

    /// `None` if the target is out of reach.
    pub fn measure(
        question: &'a Question<'a>,
        traffic: &'a Traffic<'a>,
        effort: Effort,
        steps: &Steps<'_>,
    ) -> Result<Option<Self>, PlanError> {
        let runs = question.server.runs(traffic, question.planner);
        let Some(need) = effort.least(traffic, &*runs, traffic.peak())?.capacity else {
            return Ok(None);
        };
        steps.advance(1);
        let days = day_curves(traffic, &*runs, need, effort, steps)?;
        let standard = standard(traffic, need, &days, effort.step);
        Ok(Some(Self { traffic, runs, need, days, standard }))
    }

    pub fn series(&self) -> Series<'_> {
        Series { need: self.need, days: &self.days, standard: self.standard }
    }
}

fn rungs(effort: Effort) -> u64 {
    (effort.proof_runs / 2).clamp(RUNGS.0, RUNGS.1)
}

/// Replays the log at a ladder of capacities, and notes what each day loses.
fn day_curves(
    traffic: &Traffic<'_>,
    runs: &dyn Runs,
    need: u64,
    effort: Effort,
    steps: &Steps<'_>,
) -> Result<Vec<DayCurve>, PlanError> {
    if !traffic.has_days() {
        return Ok(Vec::new());
    }
    let peaks = days::peaks(&traffic.days, traffic.timelines.together());
    let capacities = ladder(traffic, &peaks, need, effort);
    steps.advance(rungs(effort).saturating_sub(capacities.len() as u64));
    let lost_by_day = |&capacity: &u64| {
        let (mut lost, mut day) = (vec![0.0; traffic.days.len()], 0);
        let mut add = |request: Request<'_>, chance| {
            // A live server refuses in order of time, so the day seldom changes.
            if !traffic.days[day].ticks.contains(&request.start().into()) {
                day = days::place_of(&traffic.days, request.start());
            }
            lost[day] += traffic.value(&request) as f64 * chance;
        };
        runs.for_each_loss(capacity, &mut add)?;
        steps.advance(1);
        Ok(lost)
    };
    let losses: Vec<_> =
        capacities.par_iter().map(lost_by_day).collect::<Result<_, PlanError>>()?;
    let curve = |(place, day): (usize, &days::Day)| {
        let values = (day.value as f64, traffic.goal.allowed_loss(day.value) as f64);
        let points = capacities.iter().zip(&losses).map(|(&at, lost)| (at as f64, lost[place]));
        DayCurve::new(day.number, values, points, peaks[place] as f64)
    };
    Ok(traffic.days.iter().enumerate().map(curve).collect())
}

/// Every capacity up to the peak if that is affordable, and otherwise some at equal ratios.
fn ladder(traffic: &Traffic<'_>, day_peaks: &[u128], need: u64, effort: Effort) -> Vec<u64> {
    let (highest, step, rungs) = (traffic.peak().max(need), effort.step, rungs(effort));
    if highest.div_ceil(step) <= rungs {
        return (1..=highest.div_ceil(step)).map(|steps| steps * step).collect();
    }
    let mut peaks = day_peaks.to_vec();
    peaks.sort_unstable();
    let quiet_peak = (peaks[peaks.len() / 10] as f64).min(highest as f64);
    let lowest = (LOWEST_SHARE * traffic.goal.target.share() * quiet_peak).max(1.0);
    let rung = |nth: u64| lowest * (highest as f64 / lowest).powf(nth as f64 / (rungs - 1) as f64);
    let mut capacities: Vec<_> =
        (0..rungs).map(|nth| (rung(nth).round() as u64).next_multiple_of(step)).collect();
    capacities.dedup();
    capacities
}

fn standard(traffic: &Traffic<'_>, need: u64, days: &[DayCurve], step: u64) -> Standard {
    let goal = traffic.goal;
    // A future has no hours, so its busy hour is taken to stand to its busiest day as the log's does.
    let busiest_day = days.iter().map(|day| day.need).fold(1.0, f64::max);
    let for_busy_hour = if goal.is_for_busy_hour { need as f64 / busiest_day } else { 0.0 };
    let busiest_day_factor = for_busy_hour.max(f64::from(goal.is_for_each_day));
    Standard { loss_share: goal.target.loss(), busiest_day_factor, step }
}
