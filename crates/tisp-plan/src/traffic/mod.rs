//! The requests of a plan, prepared for many runs.

pub(crate) mod days;
pub(crate) mod hours;

use std::ops::Range;

use tisp_core::{Batch, MAX_DEMAND, Objective, Request, Segment, Tick, gcd};
use tisp_engine::{Calendar, Timelines};

use self::{
    days::{Day, days_of},
    hours::{Hours, nearest_tick},
};
use crate::{Target, server::Chances};

/// On traffic with more segments, the costly parts of a plan are done more roughly.
pub const LARGE_SEGMENTS: u64 = 300_000;

/// What counts as serving the traffic well enough.
#[derive(Clone, Debug)]
pub struct Goal {
    /// The share to be served.
    pub target: Target,
    /// What it is a share of.
    pub objective: Objective,
    /// Whether the requests that play in the hour of highest load must also meet it by themselves.
    pub is_for_busy_hour: bool,
    /// Whether those of each day must.
    pub is_for_each_day: bool,
    /// How long a live server's viewers wait for a slot.
    pub wait_ticks: u64,
    /// Where hours and days begin.
    pub calendar: Calendar,
}

impl Goal {
    /// A share of all requests, of which none waits.
    pub fn new(target: Target) -> Self {
        Self {
            target,
            objective: Objective::Count,
            is_for_busy_hour: false,
            is_for_each_day: false,
            wait_ticks: 0,
            calendar: Calendar::default(),
        }
    }

    /// How much of `value` may be turned away.
    pub(crate) fn allowed_loss(&self, value: u128) -> u128 {
        value - self.target.of(value)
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
    pub(crate) busy_hour: Option<Range<i128>>,
    /// Empty unless times are dates.
    pub(crate) days: Vec<Day>,
    pub(crate) hours: Hours,
    pub(crate) offered: Sums,
    /// The value of each group of requests that must meet the target by itself: all of them, those
    /// of the busy hour, and then those of each day. A group that the goal does not name has none.
    pub(crate) group_values: Vec<u128>,
    /// Capacity between two multiples of this cannot be used.
    pub(crate) demand_step: u64,
    pub(crate) span_ticks: u64,
}

/// Whether most of `requests` are made before they start, as those of a booking system are.
pub fn are_bookings(requests: &Batch) -> bool {
    let is_early = |it: &Request<'_>| it.arrival().is_some_and(|at| at < it.start());
    2 * requests.iter().filter(is_early).count() > requests.len()
}

/// The places of the groups in `Traffic::group_values`.
pub(crate) const ALL: usize = 0;
pub(crate) const BUSY_HOUR: usize = 1;
const FIRST_DAY: usize = 2;

/// Totals over some requests.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sums {
    pub requests: f64,
    pub length: f64,
    /// Demand times length.
    pub work: f64,
}

impl Sums {
    pub fn add(&mut self, request: &Request<'_>, chance: f64) {
        let length = request.length() as f64 * chance;
        self.requests += chance;
        self.length += length;
        self.work += length * request.demand() as f64;
    }
}

impl<'a> Traffic<'a> {
    /// Sorts the starts and ends of `requests`, and adds up what `goal` asks of them.
    pub fn new(requests: &'a Batch, goal: &'a Goal) -> Self {
        let (first, last) = requests.span().unwrap_or((0, 0));
        let span_ticks = last.abs_diff(first);
        let hours = Hours::of(first, span_ticks, &goal.calendar);
        let (timelines, days) = rayon::join(|| Timelines::of(requests), || days_of(requests, goal));
        let busy_hour = goal.is_for_busy_hour.then(|| hours.busiest(timelines.together()));
        let demands = requests.iter().map(|request| request.demand());
        let mut traffic = Self {
            timelines,
            requests,
            goal,
            busy_hour: busy_hour.flatten(),
            days: days.unwrap_or_default(),
            hours,
            offered: Sums::default(),
            group_values: Vec::new(),
            demand_step: if requests.has_demands() { demands.fold(0, gcd) } else { 1 },
            span_ticks,
        };
        (traffic.offered, traffic.group_values) = traffic.add_up();
        traffic
    }

    /// The traffic of `requests` with the same goal. If they are its own, nothing is sorted again.
    pub fn replaced_by(self, requests: &'a Batch) -> Self {
        if std::ptr::eq(requests, self.requests) || requests == self.requests {
            return self;
        }
        let goal = self.goal;
        drop(self);
        Self::new(requests, goal)
    }

    fn add_up(&self) -> (Sums, Vec<u128>) {
        let days = if self.goal.is_for_each_day { self.days.len() } else { 0 };
        let (mut sums, mut values) = (Sums::default(), vec![0; FIRST_DAY + days]);
        for request in self.requests.iter() {
            sums.add(&request, 1.0);
            let value = u128::from(self.value(&request));
            self.groups_of(&request).for_each(|group| values[group] += value);
        }
        (sums, values)
    }

    /// The resources that have a request.
    pub fn resources(&self) -> usize {
        self.timelines.resources.len()
    }

    /// Whether its times are dates.
    pub fn has_days(&self) -> bool {
        !self.days.is_empty()
    }

    /// The start and end of the hour that the goal is for, if it is for one.
    pub fn busy_hour(&self) -> Option<[Tick; 2]> {
        self.busy_hour.as_ref().map(|hour| [hour.start, hour.end].map(nearest_tick))
    }

    /// What serving `request` adds towards the target.
    pub(crate) fn value(&self, request: &Request<'_>) -> u64 {
        self.goal.objective.value(request)
    }

    /// The places in `group_values` of the groups that `request` counts in.
    pub(crate) fn groups_of(&self, request: &Request<'_>) -> impl Iterator<Item = usize> + use<> {
        let hour = self.plays_in_busy_hour(request).then_some(BUSY_HOUR);
        let is_by_day = self.goal.is_for_each_day && self.has_days();
        let day = is_by_day.then(|| FIRST_DAY + days::place_of(&self.days, request.start()));
        [ALL].into_iter().chain(hour).chain(day)
    }

    pub(crate) fn plays_in_busy_hour(&self, request: &Request<'_>) -> bool {
        self.busy_hour.as_ref().is_some_and(|hour| {
            let overlaps = |segment: &Segment| {
                i128::from(segment.start()) < hour.end && hour.start < segment.end().into()
            };
            request.segments().iter().any(overlaps)
        })
    }

    /// The value of `group` that meets the target.
    pub(crate) fn needed_value(&self, group: usize) -> u128 {
        self.goal.target.of(self.group_values[group])
    }

    /// The value of all requests together that may be turned away.
    pub(crate) fn allowed_loss(&self) -> u128 {
        self.goal.allowed_loss(self.group_values[ALL])
    }

    /// The highest demand on one resource, as a capacity.
    pub(crate) fn peak(&self) -> u64 {
        self.timelines.peak().demand.min(MAX_DEMAND.into()) as u64
    }

    /// The segments of all its requests.
    pub(crate) fn segments(&self) -> u64 {
        self.requests.segments().len() as u64
    }

    /// Each request, with the probability that it is served.
    pub(crate) fn beside<'b>(
        &'b self,
        chances: &'b Chances,
    ) -> impl Iterator<Item = (Request<'b>, f64)> {
        let resources = self.timelines.resources.iter().zip(chances);
        resources
            .flat_map(|(resource, chances)| resource.requests.iter().zip(chances.iter().copied()))
    }
}
