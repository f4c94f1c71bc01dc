//! The requests of a plan, prepared for many runs.

use std::{borrow::Cow, num::NonZero};

use tisp_core::{Batch, Objective, Request, Tick, TimeUnit, peak_demand};

use super::Target;

/// Requests decided between two looks at whether the target is lost.
pub(super) const CHUNK_REQUESTS: usize = 1024;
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
    pub(super) needed_value: u128,
    /// Capacity between two multiples of this cannot be used.
    pub(super) demand_step: u64,
    pub(super) span_ticks: u64,
    pub(super) hours: Hours,
    pub(super) parts: Vec<Part<'a>>,
}

/// The requests on one resource.
pub(super) struct Part<'a> {
    pub resource: u32,
    pub requests: Cow<'a, Batch>,
    /// The earliest start from each chunk on. Forgetting what is before it keeps the stores small.
    pub horizons: Vec<Tick>,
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
    pub requests: u128,
    pub length: u128,
    pub value: u128,
    /// Demand times length.
    pub work: f64,
}

impl Sums {
    pub fn add(&mut self, request: &Request<'_>, objective: Objective, times: u32) {
        let length = u128::from(request.length()) * u128::from(times);
        self.requests += u128::from(times);
        self.length += length;
        self.value += u128::from(objective.value(request)) * u128::from(times);
        self.work += request.length() as f64 * request.demand() as f64 * f64::from(times);
    }

    pub fn of(requests: &Batch, objective: Objective) -> Self {
        let mut sums = Self::default();
        requests.iter().for_each(|request| sums.add(&request, objective, 1));
        sums
    }
}

impl<'a> Traffic<'a> {
    /// `target` is a share of the value of `requests` under `objective`.
    pub fn new(requests: &'a Batch, time: TimeUnit, objective: Objective, target: Target) -> Self {
        let offered = Sums::of(requests, objective);
        let first = requests.iter().map(|request| request.start()).min().unwrap_or(0);
        let last = requests.iter().map(|request| request.end()).max().unwrap_or(0);
        let span_ticks = last.abs_diff(first);
        let hours = match time.ticks_per_second() {
            Some(ticks) => Hours { origin: 0, ticks: ticks * SECONDS_PER_HOUR },
            None => Hours { origin: first, ticks: span_ticks.div_ceil(HOURS_PER_TRACE).max(1) },
        };
        let parts = if requests.has_resources() {
            let by_resource = requests.indices_by_resource().into_iter();
            by_resource
                .filter_map(|indices| Part::new(Cow::Owned(requests.select(indices))))
                .collect()
        } else {
            Part::new(Cow::Borrowed(requests)).into_iter().collect()
        };
        Self {
            peak_demand: peak_demand(requests),
            requests,
            objective,
            target,
            offered,
            needed_value: target.of(offered.value),
            demand_step: requests.iter().map(|request| request.demand()).reduce(gcd).unwrap_or(1),
            span_ticks,
            hours,
            parts,
        }
    }

    /// The resources that have a request.
    pub fn resources(&self) -> usize {
        self.parts.len()
    }
}

impl<'a> Part<'a> {
    fn new(requests: Cow<'a, Batch>) -> Option<Self> {
        let resource = requests.iter().next()?.resource();
        let mut horizons = vec![Tick::MAX; requests.len().div_ceil(CHUNK_REQUESTS)];
        let mut earliest = Tick::MAX;
        for (index, request) in requests.iter().enumerate().rev() {
            earliest = earliest.min(request.start());
            horizons[index / CHUNK_REQUESTS] = earliest;
        }
        Some(Self { resource, requests, horizons })
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    NonZero::new(b).map_or(a, |b| gcd(b.get(), a % b))
}
