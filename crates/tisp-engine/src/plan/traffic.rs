//! The requests of a plan, prepared for many runs.

use tisp_core::{Batch, Objective, Request, Tick, TimeUnit, gcd, peak_demand};

use super::Target;
use crate::{ResourceRequests, by_resource};

const SECONDS_PER_HOUR: u64 = 3600;
/// Without clock times, the trace is taken for one day.
const HOURS_PER_TRACE: u64 = 24;

/// Requests, and how much of them is to be served.
pub struct Traffic<'a> {
    /// The most demand over one point of one resource.
    pub peak_demand: u128,
    pub(super) requests: &'a Batch,
    pub(super) objective: Objective,
    pub(super) target: Target,
    pub(super) offered: Sums,
    pub(super) offered_value: u128,
    pub(super) needed_value: u128,
    /// Capacity between two multiples of this cannot be used.
    pub(super) demand_step: u64,
    pub(super) span_ticks: u64,
    pub(super) hours: Hours,
    pub(super) parts: Vec<ResourceRequests<'a>>,
}

/// Time cut into hours.
#[derive(Clone, Copy)]
pub(super) struct Hours {
    origin: Tick,
    pub ticks: u64,
}

impl Hours {
    /// The start of the hour that holds `time`.
    pub fn start_of(self, time: Tick) -> i128 {
        let time = i128::from(time);
        time - (time - i128::from(self.origin)).rem_euclid(self.ticks.into())
    }
}

/// Totals over some requests.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub requests: f64,
    pub length: f64,
    pub value: f64,
    /// Demand times length.
    pub work: f64,
}

impl Sums {
    pub fn add(&mut self, request: &Request<'_>, objective: Objective, chance: f64) {
        let length = request.length() as f64 * chance;
        self.requests += chance;
        self.length += length;
        self.value += objective.value(request) as f64 * chance;
        self.work += length * request.demand() as f64;
    }

    pub fn of(requests: &Batch, objective: Objective) -> Self {
        let mut sums = Self::default();
        requests.iter().for_each(|request| sums.add(&request, objective, 1.0));
        sums
    }
}

impl<'a> Traffic<'a> {
    /// `target` is a share of the value of `requests` under `objective`.
    pub fn new(requests: &'a Batch, time: TimeUnit, objective: Objective, target: Target) -> Self {
        let offered = Sums::of(requests, objective);
        let offered_value = crate::Tally::of_all(requests, 0..requests.len(), objective).value;
        let first = requests.iter().map(|request| request.start()).min().unwrap_or(0);
        let last = requests.iter().map(|request| request.end()).max().unwrap_or(0);
        let span_ticks = last.abs_diff(first);
        let hours = match time.ticks_per_second() {
            Some(ticks) => Hours { origin: 0, ticks: ticks * SECONDS_PER_HOUR },
            None => Hours { origin: first, ticks: span_ticks.div_ceil(HOURS_PER_TRACE).max(1) },
        };

        Self {
            peak_demand: peak_demand(requests),
            requests,
            objective,
            target,
            offered,
            offered_value,
            needed_value: target.of(offered_value),
            demand_step: requests.iter().map(|request| request.demand()).reduce(gcd).unwrap_or(1),
            span_ticks,
            hours,
            parts: by_resource(requests),
        }
    }

    /// The resources that have a request.
    pub fn resources(&self) -> usize {
        self.parts.len()
    }
}
