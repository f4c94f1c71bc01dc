//! The requests of a plan, prepared for many runs.

use std::ops::Range;

use tisp_core::{Batch, Objective, Request, Tick, gcd};
use tisp_engine::{Calendar, Level, Timeline, Timelines, levels};

use crate::{Target, server::Chances};

/// On traffic with more segments, the costly parts of a plan are done more roughly.
pub const LARGE_SEGMENTS: u64 = 300_000;
const SECONDS_PER_HOUR: u64 = 3600;
/// Without clock times, the trace is taken for one day.
const HOURS_PER_TRACE: u64 = 24;

/// What counts as serving the traffic well enough.
#[derive(Clone, Debug)]
pub struct Goal {
    /// The share to be served.
    pub target: Target,
    /// What it is a share of.
    pub objective: Objective,
    /// Whether only the requests that start in the hour of highest load count.
    pub is_for_busy_hour: bool,
    /// How long a live server's viewers wait for a slot.
    pub wait_ticks: u64,
    /// Where hours begin.
    pub calendar: Calendar,
}

impl Goal {
    /// A share of all requests, of which none waits.
    pub fn new(target: Target) -> Self {
        Self {
            target,
            objective: Objective::Count,
            is_for_busy_hour: false,
            wait_ticks: 0,
            calendar: Calendar::default(),
        }
    }
}

/// Requests, and how much of them is to be served.
pub struct Traffic<'a> {
    /// Their load over time.
    pub timelines: Timelines<'a>,
    /// In arrival order.
    pub requests: &'a Batch,
    /// What is asked.
    pub goal: &'a Goal,
    /// Only requests that start in this have a value.
    pub(crate) busy_hour: Option<Range<i128>>,
    pub(crate) offered: Sums,
    pub(crate) offered_value: u128,
    /// The value that meets the target.
    pub needed_value: u128,
    /// Capacity between two multiples of this cannot be used.
    pub demand_step: u64,
    pub(crate) span_ticks: u64,
    pub(crate) hours: Hours,
}

/// Time cut into hours.
#[derive(Clone, Copy)]
pub(crate) struct Hours {
    origin: i128,
    pub ticks: u64,
}

impl Hours {
    /// The start of the hour that holds `time`.
    pub fn start_of(self, time: Tick) -> i128 {
        let time = i128::from(time);
        time - (time - self.origin).rem_euclid(self.ticks.into())
    }

    pub fn levels(self, timeline: &Timeline) -> Vec<Level> {
        levels(timeline, None, self.origin, self.ticks)
    }

    /// The hour of highest mean load. One in which nothing starts would need no capacity, so it is
    /// passed over.
    fn busiest(self, requests: &Batch, timeline: &Timeline) -> Option<Range<i128>> {
        let levels = self.levels(timeline);
        let hour_of = |request: Request<'_>| {
            &levels[levels.partition_point(|hour| hour.start <= request.start().into()) - 1]
        };
        let hours = requests.iter().map(hour_of);
        let busiest = hours.max_by(|a, b| a.work.total_cmp(&b.work).then(b.start.cmp(&a.start)))?;
        Some(busiest.start..busiest.start + i128::from(self.ticks))
    }
}

/// Totals over some requests.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sums {
    pub requests: f64,
    pub length: f64,
    pub value: f64,
    /// Demand times length.
    pub work: f64,
}

impl Sums {
    pub fn add(&mut self, request: &Request<'_>, value: u64, chance: f64) {
        let length = request.length() as f64 * chance;
        self.requests += chance;
        self.length += length;
        self.value += value as f64 * chance;
        self.work += length * request.demand() as f64;
    }
}

impl<'a> Traffic<'a> {
    /// Sorts the starts and ends of `requests`, and adds up what `goal` asks of them.
    pub fn new(requests: &'a Batch, goal: &'a Goal) -> Self {
        let (first, last) = requests.span().unwrap_or((0, 0));
        let span_ticks = last.abs_diff(first);
        let hours = match goal.calendar.unit.ticks_per_second() {
            Some(ticks) => Hours {
                origin: -goal.calendar.offset_ticks(first.into()),
                ticks: ticks * SECONDS_PER_HOUR,
            },
            None => {
                Hours { origin: first.into(), ticks: span_ticks.div_ceil(HOURS_PER_TRACE).max(1) }
            }
        };
        let timelines = Timelines::of(requests);
        let busy_hour =
            goal.is_for_busy_hour.then(|| hours.busiest(requests, timelines.together()));
        let demands = requests.iter().map(|request| request.demand());
        let mut traffic = Self {
            timelines,
            requests,
            goal,
            busy_hour: busy_hour.flatten(),
            offered: Sums::default(),
            offered_value: 0,
            needed_value: 0,
            demand_step: if requests.has_demands() { demands.fold(0, gcd) } else { 1 },
            span_ticks,
            hours,
        };
        for request in requests.iter() {
            let value = traffic.value(&request);
            traffic.offered.add(&request, value, 1.0);
            traffic.offered_value += u128::from(value);
        }
        Self { needed_value: goal.target.of(traffic.offered_value), ..traffic }
    }

    /// The resources that have a request.
    pub fn resources(&self) -> usize {
        self.timelines.resources.len()
    }

    /// Whether any request is made before it starts.
    pub fn has_bookings(&self) -> bool {
        self.requests.iter().any(|request| request.arrival().is_some_and(|at| at < request.start()))
    }

    /// The start and end of the hour that the goal is for, if it is for one.
    pub fn busy_hour(&self) -> Option<[Tick; 2]> {
        let hour = self.busy_hour.as_ref()?;
        Some(
            [hour.start, hour.end].map(|end| end.clamp(Tick::MIN.into(), Tick::MAX.into()) as Tick),
        )
    }

    /// What serving `request` adds towards the target.
    pub(crate) fn value(&self, request: &Request<'_>) -> u64 {
        let counts = |hour: &Range<i128>| hour.contains(&request.start().into());
        if self.busy_hour.as_ref().is_none_or(counts) {
            self.goal.objective.value(request)
        } else {
            0
        }
    }

    pub(crate) fn allowed_loss(&self) -> u128 {
        self.offered_value - self.needed_value
    }

    /// The segments of all its requests.
    pub fn segments(&self) -> u64 {
        self.requests.segments().len() as u64
    }

    /// Each request, with the probability that it is served.
    pub(crate) fn beside<'b>(
        &'b self,
        chances: &'b Chances,
    ) -> impl Iterator<Item = (Request<'b>, f64)> {
        let resources = self.timelines.resources.iter().zip(chances);
        resources.flat_map(|(own, chances)| own.requests.iter().zip(chances.iter().copied()))
    }
}
