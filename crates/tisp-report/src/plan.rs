//! The result of `tisp plan`.

mod answer;
mod findings;
mod forecast;
mod method;
mod tables;
mod terminal;
mod units;
mod words;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::{
    answer::{Ceiling, Choice, LivePlan, Machines, Present, ResourcePlan, Role, Shortfall, Size},
    forecast::{ComingDay, Day, Forecast},
    units::Rate,
};
use crate::{Amount, Bracket, Interval, TraceSummary, load::Load, stats::ReadingSummary};

/// The result of `tisp plan`. Capacities are in the units of the demands, and for each resource unless
/// stated. Shares run from 0 to 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct PlanReport {
    /// The input.
    pub trace: TraceSummary,
    /// The share of the objective to be served.
    pub target: f64,
    /// `count`, `length` or `weight`.
    pub objective: String,
    /// Whether a capacity counts separate channels.
    pub pinned: bool,
    /// Whether requests differ in demand. If not, a capacity counts streams.
    pub has_demands: bool,
    /// The number of independent resources.
    pub resources: u64,
    /// The search tried multiples of this.
    pub capacity_step: Amount,
    /// The most demand over one point: the least pooled capacity that serves everything.
    pub peak_demand: Amount,
    /// The least pooled capacity at which a scheduler that knows the future meets the target.
    pub clairvoyant: Bracket,
    /// The textbook estimate from the mean load. `null` for a target of 100%, or with no requests.
    pub erlang_b: Option<ErlangB>,
    /// The same from the load of the busiest hour.
    pub erlang_b_busy_hour: Option<ErlangB>,
    /// The answer for each selector, which is told each request's length and pauses in advance.
    pub plans: Vec<ServerPlan>,
    /// What the log needed of a live server that releases pauses or, for bookings, of `greedy`. With
    /// several resources it is the sum of `by_resource`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub answer: Option<Size>,
    /// What to provide for the period after the log. `null` unless the log has a week of dates.
    #[serde(default)]
    pub forecast: Option<Forecast>,
    /// Each day on which a request starts. Empty unless times are dates.
    #[serde(default)]
    pub days: Vec<Day>,
    /// A limit that the load never passed, if no logged refusals account for it. The ranges, the
    /// forecast, the machines, `present` and `choices` then count the viewers that it kept out.
    #[serde(default)]
    pub ceiling: Option<Ceiling>,
    /// The logged refusals that came at a high load. All figures but those of `trace` count them.
    #[serde(default)]
    pub refusals_put_back: u64,
    /// The capacities that are worth a look, each replayed on the log.
    #[serde(default)]
    pub choices: Vec<Choice>,
    /// Whether every day must meet the target by itself.
    #[serde(default)]
    pub per_day: bool,
    /// Whether the text and the page leave out the comparison of servers.
    #[serde(default)]
    pub is_brief: bool,
    /// Without a forecast, the resamples of the trace that the answer's range comes from.
    #[serde(default)]
    pub resamples: u64,
    /// Whether the log is taken for a booking system's.
    #[serde(default)]
    pub has_bookings: bool,
    /// The answer for each live server.
    #[serde(default)]
    pub live: Vec<LivePlan>,
    /// How long their viewers wait for a slot, in words, if they do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wait: Option<String>,
    /// With `busy_hour`, the hour whose requests must also meet the target by themselves.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub busy_hour: Option<String>,
    /// When that hour starts: a number, or an RFC 3339 time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub busy_hour_start: Option<String>,
    /// The factor of `grow`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub grow: Option<f64>,
    /// Of several resources, each one, from the highest peak down.
    #[serde(default)]
    pub by_resource: Vec<ResourcePlan>,
    /// What one pool would need in their place.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pooled_capacity: Option<Amount>,
    /// With `capacity`, how far that goes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub present: Option<Present>,
    /// With `server_size`, the machines.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub servers: Option<Machines>,
    /// The unit of the demands, such as `Mbit/s`, if it is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub demand_unit: Option<String>,
    /// When `peak_demand` is first reached: a number, or an RFC 3339 time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peak_at: Option<String>,
    /// The 95th percentile of the five-minute means of the demand on all resources together. Absent
    /// if times have no unit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub p95_demand: Option<f64>,
    /// The demand over time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub load: Option<Load>,
    /// What was understood of the file. Absent for a workload.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reading: Option<ReadingSummary>,
    /// The order of arrival, in words.
    #[serde(default)]
    pub order: String,
}

/// What the Erlang B formula makes of a load.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ErlangB {
    /// The offered load on the busiest resource, in requests of mean demand.
    pub load_erlangs: f64,
    /// The least capacity that would block no more than the target allows.
    pub capacity: Amount,
}

/// The answer for one selector or live server.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Plan")]
pub struct ServerPlan {
    /// The selector as the user named it, or the live server in words.
    pub selector: String,
    /// The least capacity found that meets the target. `null` if the target is out of reach.
    pub capacity: Option<Amount>,
    /// Whether every smaller capacity is ruled out. If not, a sample of them was tried.
    pub proven_least: bool,
    /// The trials that each figure is the mean of. 1 unless the selector draws on chance.
    pub trials: u64,
    /// What is served at the capacities around the answer, smallest first.
    pub curve: Vec<CurvePoint>,
    /// Who is served at `capacity`.
    pub service: Option<Service>,
    /// The answer under other seeds, with `grow` or `seeds`.
    pub over_seeds: Option<OverSeeds>,
}

/// What one capacity serves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CurvePoint {
    /// The capacity.
    pub capacity: Amount,
    /// Whether it meets the target, judged in whole numbers.
    pub meets_target: bool,
    /// The share of the objective served.
    pub served: f64,
    /// The share of the requests served.
    pub requests_served: f64,
    /// The share of the requested time served.
    pub time_served: f64,
    /// The share of the capacity in use, from the trace's first start to its last end.
    pub utilisation: f64,
    /// With `wait`, the share of the requests that a live server keeps waiting, served or not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delayed: Option<f64>,
    /// For a selector that revokes, the share of the requests that it accepts and then drops.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<f64>,
}

/// Whom a selector turns away.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Service {
    /// The hour in which most of the requests turned away start. Without clock times, a 24th of the
    /// trace stands for an hour. `null` if all are served.
    pub worst_hour: Option<Group>,
    /// Of several resources, the one that serves the smallest share.
    pub worst_resource: Option<Group>,
    /// The requests by total length, shortest first.
    pub by_length: Vec<Group>,
    /// By weight, if they differ in it.
    pub by_weight: Vec<Group>,
    /// By demand, if they differ in it.
    pub by_demand: Vec<Group>,
}

/// Some of the requests.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Group {
    /// Which ones, in the user's units or words.
    pub label: String,
    /// How many there are.
    pub requests: u64,
    /// The share of them that is served.
    pub requests_served: f64,
}

/// The answers for several draws of the traffic.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct OverSeeds {
    /// The answer for each seed, from the result's own seed on.
    pub capacities: Vec<Option<Amount>>,
    /// Their mean with its 95% confidence interval. `null` if any is out of reach.
    pub capacity: Option<Interval>,
}

impl PlanReport {
    /// The live servers, and then the selectors.
    pub fn all_plans(&self) -> impl Iterator<Item = &ServerPlan> {
        self.live.iter().map(|live| &live.plan).chain(&self.plans)
    }

    /// The capacity that the log needed, unless the target is out of reach. A result from before there
    /// were live servers has the greatest that its first selector needed.
    pub fn capacity(&self) -> Option<Amount> {
        match self.answer {
            None if self.live.is_empty() => Some(self.plans.first()?.capacity_range()?.1),
            answer => Some(answer?.capacity),
        }
    }

    /// The capacity to provide: the forecast's, or else the best estimate of what the log needed.
    pub fn advised(&self) -> Option<Amount> {
        let forecast = self.forecast.as_ref().map(|forecast| forecast.capacity);
        forecast.or(self.ceiling.as_ref().map(|ceiling| ceiling.need_at_most)).or(self.capacity())
    }

    /// The machines that were asked for, if no number of them meets the target.
    pub fn machines_out_of_reach(&self) -> Option<Machines> {
        self.servers.filter(|_| self.answer.is_some_and(|answer| answer.servers.is_none()))
    }

    /// Whether the server was full, so that some of the demand is an estimate.
    fn was_full(&self) -> bool {
        self.ceiling.is_some() || self.refusals_put_back > 0
    }

    /// The present capacity, unless there are several resources. Its sum over those would mislead,
    /// since a quiet one cannot lend to a busy one.
    pub(crate) fn present_in_all(&self) -> Option<Amount> {
        Some(self.present.as_ref().filter(|_| self.resources == 1)?.point.capacity)
    }

    fn choice(&self, role: Role) -> Option<&Choice> {
        self.choices.iter().find(|choice| choice.role == role)
    }
}

impl ServerPlan {
    /// The point of the curve at the answer.
    pub fn at_capacity(&self) -> Option<&CurvePoint> {
        self.curve.iter().find(|point| Some(point.capacity) == self.capacity)
    }

    /// The least and the greatest answer over the seeds, unless the target is ever out of reach.
    pub fn capacity_range(&self) -> Option<(Amount, Amount)> {
        let others = self.over_seeds.iter().flat_map(|seeds| seeds.capacities.iter().copied());
        let mut capacities: Vec<_> = others.chain([self.capacity]).collect::<Option<_>>()?;
        capacities.sort_by(|a, b| a.get().total_cmp(&b.get()));
        Some((*capacities.first()?, *capacities.last()?))
    }
}
