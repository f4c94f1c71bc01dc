//! What one server needs on each resource, with a margin, and how far a given capacity goes.

use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, StudentsT};
use tisp_core::{Batch, MAX_DEMAND, SpecError};
use tisp_engine::{by_resource, on_one_resource};

use super::{Effort, Planner, peak_of, step_of};
use crate::{PlanError, Served, Server, Service, Traffic};

/// The share of other periods that a margin is to hold.
const COVERAGE: f64 = 0.9;
/// The resamples have about this many segments together, within these limits on their number.
const RESAMPLED_SEGMENTS: u64 = 4_000_000;
const RESAMPLES: (u64, u64) = (5, 60);
/// A resample's answer is found to one part in this many.
const RESAMPLE_RESOLUTION: u64 = 2000;
/// The search for room grows traffic to this many segments, or to twice what is planned for.
const MOST_GROWN_SEGMENTS: u64 = 3_000_000;

/// Draws traffic for a number.
type Draw<'a, T> = &'a (dyn Fn(T) -> Result<Batch, SpecError> + Sync);

/// One server on one traffic.
pub struct Sizing<'a> {
    /// How to search.
    pub planner: &'a Planner<'a>,
    /// The requests.
    pub traffic: &'a Traffic<'a>,
    /// The server.
    pub server: &'a Server<'a>,
    /// How many times as large the traffic is as its log.
    pub growth: f64,
}

/// A capacity, and the range that holds what another period needs nine times in ten.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// What this traffic needs.
    pub capacity: u128,
    /// The lower end of the range.
    pub low: u128,
    /// Its upper end.
    pub high: u128,
}

/// How many resamples a margin takes.
pub fn resamples(traffic: &Traffic<'_>) -> u64 {
    (RESAMPLED_SEGMENTS / traffic.segments().max(1)).clamp(RESAMPLES.0, RESAMPLES.1)
}

impl Sizing<'_> {
    /// The least capacity with which each resource meets the target by itself, given the least that
    /// will do if all have the same.
    pub fn own_capacities(&self, same_on_each: u64) -> Result<Vec<u64>, PlanError> {
        let effort = Effort::thorough(self.traffic, self.server);
        match &self.traffic.timelines.resources[..] {
            [_] => Ok(vec![same_on_each]),
            all => all
                .par_iter()
                .map(|resource| self.pooled(&resource.requests, effort, None))
                .collect(),
        }
    }

    /// The least capacity of one pool that takes the place of all resources.
    pub fn one_pool(&self) -> Result<u64, PlanError> {
        self.pooled(self.traffic.requests, Effort::thorough(self.traffic, self.server), None)
    }

    /// The size of all resources together, and of each. `own` has each resource's number in the
    /// resamples and its capacity. `resample` gives the resample with a number.
    pub fn sizes(
        &self,
        own: &[(u32, u64)],
        resample: Draw<'_, u64>,
    ) -> Result<(Size, Vec<Size>), PlanError> {
        let step = step_of(self.traffic);
        let answers_in = |number| {
            let requests = resample(number)?;
            let resources = by_resource(&requests);
            let answer = |&(resource, guess): &(u32, u64)| {
                let Ok(place) = resources.binary_search_by_key(&resource, |own| own.resource)
                else {
                    return Ok(0.0);
                };
                let effort = Effort::rough(step * (guess / step / RESAMPLE_RESOLUTION).max(1));
                Ok(self.pooled(&resources[place].requests, effort, Some(guess))? as f64)
            };
            self.planner.counted(own.iter().map(answer).collect())
        };
        let answers: Vec<Vec<f64>> = (0..resamples(self.traffic))
            .into_par_iter()
            .map(answers_in)
            .collect::<Result<_, PlanError>>()?;

        // Both the log and the next period are draws. Growth magnifies the chance in the log alone.
        let freedom = answers.len() as f64 - 1.0;
        let student = StudentsT::new(0.0, 1.0, freedom).expect("there are several resamples");
        let deviations =
            student.inverse_cdf(0.5 + COVERAGE / 2.0) * (1.0 + 1.0 / self.growth.max(1.0)).sqrt();
        let size = |capacity: u128, pick: &dyn Fn(&[f64]) -> f64| {
            let values = || answers.iter().map(|resample| pick(resample));
            let mean = values().sum::<f64>() / answers.len() as f64;
            let variance = values().map(|value| (value - mean).powi(2)).sum::<f64>() / freedom;
            let steps = (deviations * variance.sqrt() / step as f64).ceil() as u128;
            let (margin, least) = (steps * u128::from(step), capacity.min(step.into()));
            Size {
                capacity,
                low: capacity.saturating_sub(margin).max(least),
                high: capacity + margin,
            }
        };
        let total = own.iter().map(|own| u128::from(own.1)).sum();
        let each = own.iter().enumerate().map(|(at, own)| size(own.1.into(), &|all| all[at]));
        Ok((size(total, &|all| all.iter().sum()), each.collect()))
    }

    /// What `capacity` on each resource serves, and whom.
    pub fn at(&self, capacity: u64) -> Result<(Served, Service), PlanError> {
        let runs = self.planner.runs(self.traffic, self.server);
        Ok((runs.served(capacity)?, Service::of(self.traffic, &runs.chances(capacity)?)))
    }

    /// The greatest growth of the log, to about 1%, at which `capacity` on each resource meets the
    /// target, and whether the search stopped before it failed. The traffic itself `needs` so much.
    pub fn room(
        &self,
        capacity: u64,
        needs: u64,
        grown: Draw<'_, f64>,
    ) -> Result<(f64, bool), PlanError> {
        let holds = |percent: u64| {
            let requests = grown(percent as f64 / 100.0)?;
            let traffic = Traffic::new(&requests, self.traffic.goal);
            self.planner.runs(&traffic, self.server).meets_target(capacity)
        };
        let planned = ((self.growth * 100.0).round() as u64).max(1);
        let most = (planned * MOST_GROWN_SEGMENTS / self.traffic.segments()).max(2 * planned);
        let guess =
            (planned as f64 * capacity as f64 / needs.max(1) as f64).min(most as f64) as u64;
        let (mut held, mut failed) = (0, u64::MAX);
        let (mut next, mut stride) = (planned, guess.abs_diff(planned).max(planned / 16).max(1));
        while held < most && failed - held > (held / 100).max(1) {
            if holds(next)? {
                held = next;
            } else {
                failed = next;
            }
            next = match (held, failed) {
                (_, u64::MAX) => (held + stride).min(most),
                (0, _) => failed.saturating_sub(stride).max(failed / 2),
                _ => held.midpoint(failed),
            };
            stride = stride.saturating_mul(2);
        }
        Ok((held as f64 / 100.0, held == most))
    }

    /// The least capacity for `requests` on one resource.
    fn pooled(
        &self,
        requests: &Batch,
        effort: Effort,
        guess: Option<u64>,
    ) -> Result<u64, PlanError> {
        let merged = on_one_resource(requests);
        let traffic = Traffic::new(&merged, self.traffic.goal);
        let runs = self.planner.runs(&traffic, self.server);
        let found =
            self.planner.least(&traffic, &*runs, effort, guess.unwrap_or(peak_of(&traffic)))?;
        Ok(found.0.unwrap_or(MAX_DEMAND))
    }
}
