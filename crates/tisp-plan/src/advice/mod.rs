//! What to provide. Each resource is sized to meet the target by itself, and the sizes are added.

mod choice;
mod machines;
mod margin;
mod present;
mod resource;

use rayon::prelude::*;
use tisp_core::{Batch, MAX_DEMAND, Trace};
use tisp_engine::on_one_resource;

pub use self::{
    choice::{Choice, Role},
    machines::{MachineCounts, Machines},
    present::Present,
};
use self::{margin::Resamples, resource::Resource};
use crate::{
    Forecast, Goal, Outlook, PlanError, Planner, Server, Traffic,
    forecast::{Futures, RANGE},
    search::Effort,
    traffic::days,
};

/// What a planner asks of a log.
pub struct Question<'a> {
    /// How to run the server.
    pub planner: Planner<'a>,
    /// What counts as enough.
    pub goal: &'a Goal,
    /// The server that answers.
    pub server: &'a Server<'a>,
    /// How many times as large the traffic is as its log.
    pub growth: f64,
    /// The period to forecast.
    pub outlook: Outlook,
    /// The capacity that each resource has now.
    pub present_capacity: Option<u64>,
    /// What capacity is bought in.
    pub machines: Option<Machines>,
}

/// The requests that a question is asked of.
pub struct Log<'a> {
    /// After growth.
    pub traffic: &'a Traffic<'a>,
    /// The names of its resources, by number.
    pub resource_names: &'a [String],
    /// What it was grown from.
    pub before_growth: &'a Trace,
}

/// What a log needed.
#[derive(Clone, Debug)]
pub struct Needs {
    /// The number of each resource that has a request, and its need.
    pub each: Vec<(u32, u64)>,
    /// On each day that has a request.
    pub days: Vec<DayNeed>,
}

/// One day of a log.
#[derive(Clone, Copy, Debug)]
pub struct DayNeed {
    /// From 1 January 1970.
    pub number: i64,
    /// The requests that start on it.
    pub requests: u64,
    /// The highest demand on all resources together.
    pub peak: u128,
    /// The least capacity at which its requests meet the target, added over the resources.
    pub capacity: u128,
}

/// The capacities of one resource, or of all.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// What the log needed.
    pub need: u128,
    /// What the forecast advises. Without one it is the need.
    pub advised: u128,
    /// From this to `high` is what the next period needs, nine times in ten.
    pub low: u128,
    /// The upper end of that range.
    pub high: u128,
    /// `None` unless machines were asked for, and can meet the target.
    pub machines: Option<MachineCounts>,
}

/// The answer to a [`Question`].
#[derive(Clone, Debug)]
pub struct Advice {
    /// What the log needed.
    pub needs: Needs,
    /// What it needed before it was filled up to an estimate, if it was.
    pub unfilled_needs: Option<Needs>,
    /// The size of each resource, in the order of `needs`.
    pub each: Vec<Size>,
    /// That of all together.
    pub total: Size,
    /// `None` unless the log has a week of dates.
    pub forecast: Option<Forecast>,
    /// Without a forecast, the variations of the log that the ranges come from.
    pub resamples: u64,
    /// What one pool would have needed in place of several resources.
    pub one_pool: Option<u64>,
    /// How far the present capacity goes.
    pub present: Option<Present>,
    /// The capacities that are worth a look.
    pub choices: Vec<Choice>,
}

impl Question<'_> {
    /// If `log` has been filled up to an estimate, `unfilled` is the traffic that was really logged.
    /// `None` if there is no request, or the target is out of reach.
    pub fn advise(
        &self,
        log: &Log<'_>,
        unfilled: Option<&Traffic<'_>>,
    ) -> Result<Option<Advice>, PlanError> {
        let needs_of = |traffic| self.with_resources(traffic, |it| Ok(Needs::of(traffic, it)));
        let unfilled_needs = unfilled.map(needs_of).transpose()?.flatten();
        self.with_resources(log.traffic, |resources| {
            let (forecast, futures) = self.forecast(log.traffic, resources)?;
            let resamples = forecast.is_none().then(|| Resamples::of(self, log, resources));
            let resamples = resamples.transpose()?;
            let each = self.sizes(resources, &futures, resamples.as_ref())?;
            Ok(Advice {
                needs: Needs::of(log.traffic, resources),
                unfilled_needs,
                total: total(&each, resamples.as_ref()),
                one_pool: self.one_pool(log.traffic)?,
                present: self.present(log, resources)?,
                choices: self.choices(log.traffic, resources, &each, &futures)?,
                resamples: resamples.map_or(0, |resamples| resamples.count()),
                each,
                forecast,
            })
        })
    }

    /// Measures each resource as a traffic of its own, and hands them to `then`.
    fn with_resources<T>(
        &self,
        traffic: &Traffic<'_>,
        then: impl FnOnce(&[Resource<'_>]) -> Result<T, PlanError>,
    ) -> Result<Option<T>, PlanError> {
        if traffic.requests.is_empty() {
            return Ok(None);
        }
        let several = if traffic.resources() > 1 { &traffic.timelines.resources[..] } else { &[] };
        let batches: Vec<_> = several.iter().map(|it| on_one_resource(&it.requests)).collect();
        let parts: Vec<_> = batches.par_iter().map(|it| Traffic::new(it, self.goal)).collect();
        let parts = if parts.is_empty() { std::slice::from_ref(traffic) } else { &parts };

        let effort = Effort::thorough(traffic, self.server);
        let total = parts.iter().map(|part| Resource::steps(part, effort)).sum();
        let steps = self.planner.monitor.steps("replaying the log", Some(total));
        let resources = parts.par_iter().map(|part| Resource::measure(self, part, effort, &steps));
        let resources: Option<Vec<_>> = resources.collect::<Result<_, _>>()?;
        resources.map(|resources| then(&resources)).transpose()
    }

    /// There are futures for each resource if there is a forecast, and otherwise none.
    fn forecast(
        &self,
        traffic: &Traffic<'_>,
        resources: &[Resource<'_>],
    ) -> Result<(Option<Forecast>, Vec<Futures>), PlanError> {
        let series: Vec<_> = resources.iter().map(Resource::series).collect();
        let found = self.outlook.forecast(self.planner, traffic, &series, self.present_capacity)?;
        let (forecast, futures) = found.unzip();
        Ok((forecast, futures.unwrap_or_default()))
    }

    /// The ranges come from the `resamples` if there are any, and otherwise from the `futures`.
    fn sizes(
        &self,
        resources: &[Resource<'_>],
        futures: &[Futures],
        resamples: Option<&Resamples>,
    ) -> Result<Vec<Size>, PlanError> {
        self.planner.monitor.steps("sizing", None);
        let size_of = |(place, resource): (usize, &Resource<'_>)| {
            let need = u128::from(resource.need);
            let in_share = |share| u128::from(futures[place].capacity(share));
            let (advised, (low, high)) = match resamples {
                Some(resamples) => (need, resamples.range(need, place..place + 1)),
                None => {
                    (in_share(self.outlook.confidence), (in_share(RANGE[0]), in_share(RANGE[2])))
                }
            };
            let size = Size { need, advised, low, high, machines: None };
            let counts = self.machines.map(|machines| machines.counts(self, resource, &size));
            Ok(Size { machines: counts.transpose()?.flatten(), ..size })
        };
        resources.par_iter().enumerate().map(size_of).collect()
    }

    fn one_pool(&self, traffic: &Traffic<'_>) -> Result<Option<u64>, PlanError> {
        match traffic.resources() {
            ..=1 => Ok(None),
            _ => self.pooled(traffic.requests, Effort::thorough(traffic, self.server), None),
        }
    }

    /// The least capacity for `requests` on one resource.
    fn pooled(
        &self,
        requests: &Batch,
        effort: Effort,
        guess: Option<u64>,
    ) -> Result<Option<u64>, PlanError> {
        let merged = on_one_resource(requests);
        let traffic = Traffic::new(&merged, self.goal);
        let runs = self.server.runs(&traffic, self.planner);
        Ok(effort.least(&traffic, &*runs, guess.unwrap_or(traffic.peak()))?.capacity)
    }

    fn present(
        &self,
        log: &Log<'_>,
        resources: &[Resource<'_>],
    ) -> Result<Option<Present>, PlanError> {
        let greatest_need = resources.iter().map(|resource| resource.need).max().unwrap_or(0);
        let present = |capacity| Present::of(self, log, capacity, greatest_need);
        self.present_capacity.map(present).transpose()
    }

    fn choices(
        &self,
        traffic: &Traffic<'_>,
        resources: &[Resource<'_>],
        sizes: &[Size],
        futures: &[Futures],
    ) -> Result<Vec<Choice>, PlanError> {
        let capacity_in = |role, size: &Size| match role {
            Role::Present => self.present_capacity.map(u128::from),
            Role::Needed => Some(size.need),
            Role::Advised => (!futures.is_empty()).then_some(size.advised),
            Role::High => Some(size.high),
        };
        let choice = |&role: &Role| {
            let units = |size| Some(capacity_in(role, size)?.min(MAX_DEMAND.into()) as u64);
            let capacities: Vec<_> = sizes.iter().map(units).collect::<Option<_>>()?;
            Some(Choice::of(role, &capacities, traffic, resources, futures))
        };
        [Role::Present, Role::Needed, Role::Advised, Role::High]
            .par_iter()
            .filter_map(choice)
            .collect()
    }
}

/// Chance evens out between resources, so resamples give the total a range of its own. A forecast's
/// ranges are added, since a good month for one region is usually good for all.
fn total(each: &[Size], resamples: Option<&Resamples>) -> Size {
    let sum = |of: fn(&Size) -> u128| each.iter().map(of).sum();
    let need = sum(|size| size.need);
    let (low, high) = match resamples {
        Some(resamples) => resamples.range(need, 0..each.len()),
        None => (sum(|size| size.low), sum(|size| size.high)),
    };
    let machines =
        each.iter().try_fold(MachineCounts::default(), |sum, size| Some(sum.plus(size.machines?)));
    Size { need, advised: sum(|size| size.advised), low, high, machines }
}

impl Needs {
    fn of(traffic: &Traffic<'_>, resources: &[Resource<'_>]) -> Self {
        let need_on = |number: i64, resource: &Resource<'_>| {
            let place = resource.days.binary_search_by_key(&number, |day| day.number).ok()?;
            Some(u128::from(resource.standard.round_up(resource.days[place].need)))
        };
        let peaks = days::peaks(&traffic.days, traffic.timelines.together());
        let days = traffic.days.iter().zip(peaks).map(|(day, peak)| DayNeed {
            number: day.number,
            requests: day.requests(),
            peak,
            capacity: resources.iter().filter_map(|resource| need_on(day.number, resource)).sum(),
        });
        let numbers = traffic.timelines.resources.iter().map(|it| it.resource);
        let each = numbers.zip(resources.iter().map(|resource| resource.need)).collect();
        Self { each, days: days.collect() }
    }
}
