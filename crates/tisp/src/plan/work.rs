//! The steps of a plan, from reading to the report.

use anyhow::Result;
use rayon::prelude::*;
use tisp_core::{Capacity, Spec, TimeKind};
use tisp_io::{OUT_OF_ORDER, Order, ReadOptions};
use tisp_plan::{Pauses, Planner, Server, Sizing, Target, Traffic, resamples};
use tisp_report::plan::PlanReport;
use tisp_select::Conditions;

use super::{Plan, answer::Answer, report, unwrapped};
use crate::{Trace, load::loads, model::policies};

/// The live servers come first in every list of servers.
pub const LIVE: [(Pauses, &str); 2] = [(Pauses::Released, "released"), (Pauses::Held, "held")];
/// The selector that answers for bookings.
const BOOKING_SELECTOR: &str = "greedy";

impl Plan {
    pub(super) fn report(
        &self,
        target: Target,
        specs: Vec<Spec>,
        seeds: u64,
    ) -> Result<PlanReport> {
        let (seed, monitor) = (self.context.seed, &self.context.monitor);
        // A file is read once, since it may be a pipe.
        let original = self.original(seed)?;
        let planned = self.input.reshape(original.clone(), seed)?;
        planned.reading.warnings.iter().for_each(|warning| monitor.warn(warning));
        let growth = tisp_io::growth_factor(&self.input.options)?;
        let log = match growth {
            Some(_) => self.reshaped(original.clone(), self.input.options.clone().grow(1.0))?,
            None => planned.clone(),
        };
        let goal = self.goal(target, &planned)?;
        let (machines, present_capacity) =
            (self.machines(&planned)?, self.present_capacity(&planned)?);
        let demand_unit = self.unit_of_demands(&planned)?;

        // This names the members of a group, and shows a bad parameter before any search.
        let named = policies(&specs, &self.conditions(&planned), &self.context)?;
        let mut specs: Vec<Spec> =
            named.iter().map(|policy| policy.name().parse()).collect::<Result<_, _>>()?;

        monitor.steps("sorting", None);
        let traffic = Traffic::new(&planned.data.requests, &goal);
        let has_bookings = traffic.has_bookings();
        let is_booking_selector = |spec: &Spec| spec.to_string() == BOOKING_SELECTOR;
        if has_bookings && !specs.iter().any(is_booking_selector) {
            specs.push(BOOKING_SELECTOR.parse()?);
        }
        let booker = specs.iter().position(is_booking_selector).filter(|_| has_bookings);
        let answering = booker.map_or(0, |place| LIVE.len() + place);
        let servers = self.servers(&specs, &planned);

        let total = Planner::comparison_steps(servers.len()) + resamples(&traffic) + seeds;
        let steps = monitor.steps("planning", Some(total));
        steps.advance(1);
        let planner = Planner { seed, trials: self.trials, monitor, steps: &steps };
        let (comparison, (report, loads)) = rayon::join(
            || planner.compare(&traffic, &servers),
            || (report::of_traffic(&goal, &planned, &traffic), loads(&planned, &traffic.timelines)),
        );
        let (comparison, (load, resources)) = (comparison.map_err(unwrapped)?, loads.unzip());
        let mut report = PlanReport {
            pinned: self.model.pinned,
            grow: growth,
            servers: machines.map(|machines| machines.saved),
            has_bookings,
            demand_unit,
            load,
            ..report::with_plans(report, &comparison, &specs, &planned)
        };
        if let Some(same_on_each) = comparison.plans[answering].capacity {
            let (server, growth) = (&servers[answering], growth.unwrap_or(1.0));
            let sizing = Sizing { planner: &planner, traffic: &traffic, server, growth };
            let (log, planned) = (&log, &planned);
            Answer { sizing, same_on_each, log, planned, seed, machines, present_capacity }
                .add_to(&mut report, resources.unwrap_or_default())?;
        }

        let capacities_under = |offset: usize| {
            let seed = seed.wrapping_add(offset as u64);
            let drawn =
                if self.input.is_workload() { self.original(seed)? } else { original.clone() };
            let trace = self.input.reshape(drawn, seed)?;
            let traffic = Traffic::new(&trace.data.requests, &goal);
            let servers = self.servers(&specs, &trace);
            Planner { seed, ..planner }
                .capacities_near(&traffic, &servers, &comparison)
                .map_err(unwrapped)
        };
        if seeds > 1 {
            let mut by_seed: Vec<_> =
                (1..seeds as usize).into_par_iter().map(capacities_under).collect::<Result<_>>()?;
            by_seed.insert(0, comparison.plans.iter().map(|plan| plan.capacity).collect());
            report::add_seeds(&mut report, &by_seed, planned.data.units);
        }
        Ok(report)
    }

    /// The requests before growth. The rows of a log are in no order of arrival, so they are taken by
    /// start unless they have arrival times, are bare numbers, or were given an order.
    fn original(&self, seed: u64) -> Result<Trace> {
        let monitor = &self.context.monitor;
        let quiet = monitor.without_progress();
        let trace =
            self.input.original(seed, if seed == self.context.seed { monitor } else { &quiet })?;
        if trace.data.units.time.kind == TimeKind::Plain
            || trace.data.requests.has_arrivals()
            || trace.reading.is_order_chosen
            || self.input.options.given().contains(&"order")
        {
            return Ok(trace);
        }
        let mut sorted = self.reshaped(trace, ReadOptions::new().order(Order::Start))?;
        sorted.reading.warnings.retain(|warning| warning.kind() != Some(OUT_OF_ORDER));
        Ok(sorted)
    }

    fn reshaped(&self, trace: Trace, options: ReadOptions) -> Result<Trace> {
        self.input.clone().options(options).reshape(trace, self.context.seed)
    }

    fn conditions(&self, trace: &Trace) -> Conditions {
        Conditions {
            objective: self.model.objective,
            units: trace.data.units,
            ..Conditions::of(&trace.data.requests)
        }
    }

    fn servers(&self, specs: &[Spec], trace: &Trace) -> Vec<Server<'_>> {
        let (registry, conditions) = (&self.context.registry, self.conditions(trace));
        let capacity = if self.model.pinned { Capacity::Pinned } else { Capacity::Pooled };
        let reserving = |spec: &Spec| {
            let spec = spec.clone();
            Server::Reserving(Box::new(move |units| {
                registry.build(&spec, &Conditions { capacity: capacity(units), ..conditions })
            }))
        };
        let live = LIVE.iter().map(|&(pauses, _)| Server::Live(pauses));
        live.chain(specs.iter().map(reserving)).collect()
    }
}
