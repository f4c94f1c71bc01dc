//! The steps of a plan, from reading to the report.

use anyhow::Result;
use rayon::prelude::*;
use tisp_core::{Capacity, Spec};
use tisp_plan::{Comparison, Pauses, PlanError, Planner, Question, Server, Traffic};
use tisp_report::plan::PlanReport;
use tisp_select::Conditions;

use super::{
    Plan,
    answer::Findings,
    comparison::{self, LIVE},
    logs::Stages,
    settings::Settings,
};
use crate::{Trace, model::policies};

/// The selector that answers for bookings.
const BOOKING_SELECTOR: &str = "greedy";

impl Plan {
    pub(super) fn report(&self) -> Result<PlanReport> {
        let checked = self.check()?;
        let read = self.read()?;
        let settings = self.settings(checked, &read.planned)?;
        let selectors = self.selectors(&settings, &read.planned)?;

        self.context.monitor.steps("sorting", None);
        let traffic = Traffic::new(&read.original.data.requests, &settings.goal);
        self.check_days(&traffic)?;
        let hidden = self.hidden(&read.original, &traffic, settings.has_bookings);
        let with_refusals = self.restaged(&read, hidden.with_refusals)?;
        let logged = with_refusals.as_ref().unwrap_or(&read);
        let estimated = self.restaged(&read, hidden.estimated)?;
        let traffic = traffic.replaced_by(&logged.planned.data.requests);

        let ((mut report, loads), findings) = rayon::join(
            || self.describe(&settings, &read.planned, &logged.planned, &traffic),
            || self.advise(&settings, logged, &traffic, estimated.as_ref()),
        );
        report.refusals_put_back = hidden.put_back;
        if let Some(findings) = findings? {
            findings.add_to(&mut report, &settings, loads);
            report.ceiling = hidden.ceiling.map(|it| findings.ceiling(it, &read.original));
        }
        if self.is_saved || !report.is_brief {
            self.compare(&settings, &selectors, logged, &traffic, &mut report)?;
        }
        Ok(report)
    }

    /// The advice is for the `estimated` demand if there is one, and otherwise for what was `logged`.
    /// `None` if there is no request, or the target is out of reach.
    fn advise<'a>(
        &self,
        settings: &Settings,
        logged: &'a Stages,
        traffic: &Traffic<'_>,
        estimated: Option<&'a Stages>,
    ) -> Result<Option<Findings<'a>>> {
        let server = match settings.has_bookings {
            true => self.reserving(BOOKING_SELECTOR.parse()?, self.conditions(&logged.planned)),
            false => Server::Live(Pauses::Released),
        };
        let question = Question {
            planner: self.planner(),
            goal: &settings.goal,
            server: &server,
            growth: settings.growth.unwrap_or(1.0),
            outlook: settings.checked.outlook,
            present_capacity: settings.present_capacity,
            machines: settings.machines,
        };
        let filled = estimated.map(|it| Traffic::new(&it.planned.data.requests, &settings.goal));
        let demand = estimated.unwrap_or(logged);
        let log = demand.log(filled.as_ref().unwrap_or(traffic));
        let advice =
            question.advise(&log, filled.is_some().then_some(traffic)).map_err(unwrapped)?;
        let (logged, demand) = (&logged.planned, &demand.planned);
        Ok(advice.map(|advice| Findings { advice, logged, demand }))
    }

    /// Adds what each live server and selector needs to `report`.
    fn compare(
        &self,
        settings: &Settings,
        selectors: &[Spec],
        stages: &Stages,
        traffic: &Traffic<'_>,
        report: &mut PlanReport,
    ) -> Result<()> {
        let servers = self.servers(selectors, &stages.planned);
        let found = self.planner().compare(traffic, &servers).map_err(unwrapped)?;
        comparison::add(report, &found, selectors, traffic, &stages.planned);
        if settings.checked.seeds > 1 {
            let by_seed = self.capacities_by_seed(settings, selectors, stages, &found)?;
            comparison::add_seeds(report, &by_seed, &stages.planned);
        }
        Ok(())
    }

    /// Each server's capacity in each draw of the traffic. `first` is the comparison on the first.
    fn capacities_by_seed(
        &self,
        settings: &Settings,
        selectors: &[Spec],
        stages: &Stages,
        first: &Comparison,
    ) -> Result<Vec<Vec<Option<u64>>>> {
        let seeds = settings.checked.seeds;
        let steps = self.context.monitor.steps("drawing the traffic again", Some(seeds - 1));
        let capacities = |offset: u64| {
            if offset == 0 {
                return Ok(first.needs.iter().map(|need| need.capacity).collect());
            }
            let seed = self.context.seed.wrapping_add(offset);
            let trace = self.redrawn(stages, seed)?;
            let traffic = Traffic::new(&trace.data.requests, &settings.goal);
            let (planner, servers) =
                (Planner { seed, ..self.planner() }, self.servers(selectors, &trace));
            planner
                .capacities_near(&traffic, &servers, first)
                .inspect(|_| steps.advance(1))
                .map_err(unwrapped)
        };
        (0..seeds).into_par_iter().map(capacities).collect()
    }

    /// The selectors to compare. This names the members of a group, and shows a bad parameter before
    /// any search.
    fn selectors(&self, settings: &Settings, trace: &Trace) -> Result<Vec<Spec>> {
        let named = policies(&settings.checked.selectors, &self.conditions(trace), &self.context)?;
        let mut names: Vec<_> = named.iter().map(|policy| policy.name()).collect();
        if settings.has_bookings && !names.contains(&BOOKING_SELECTOR) {
            names.push(BOOKING_SELECTOR);
        }
        Ok(names.into_iter().map(str::parse).collect::<Result<_, _>>()?)
    }

    fn planner(&self) -> Planner<'_> {
        Planner { seed: self.context.seed, trials: self.trials, monitor: &self.context.monitor }
    }

    fn conditions(&self, trace: &Trace) -> Conditions {
        Conditions {
            objective: self.model.objective,
            units: trace.data.units,
            ..Conditions::of(&trace.data.requests)
        }
    }

    fn servers(&self, selectors: &[Spec], trace: &Trace) -> Vec<Server<'_>> {
        let conditions = self.conditions(trace);
        let live = LIVE.iter().map(|&(pauses, _)| Server::Live(pauses));
        live.chain(selectors.iter().map(|spec| self.reserving(spec.clone(), conditions))).collect()
    }

    fn reserving(&self, spec: Spec, conditions: Conditions) -> Server<'_> {
        let registry = &self.context.registry;
        let capacity = if self.model.pinned { Capacity::Pinned } else { Capacity::Pooled };
        Server::Reserving(Box::new(move |units| {
            registry.build(&spec, &Conditions { capacity: capacity(units), ..conditions })
        }))
    }
}

/// The cause itself, which is what tells an error's kind.
fn unwrapped(error: PlanError) -> anyhow::Error {
    match error {
        PlanError::Run(error) => error.into(),
        PlanError::Setup(error) => error.into(),
    }
}
