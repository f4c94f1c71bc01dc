//! What to provide: the size of each resource with its margin, and how far the present capacity goes.

use std::collections::HashMap;

use anyhow::Result;
use tisp_plan::{Growth, Sizing};
use tisp_report::{
    Amount,
    load::ResourceLoad,
    plan::{PlanReport, Present, ResourcePlan, Size},
};

use super::{
    report::{point, service},
    settings::Machines,
    unwrapped,
};
use crate::Trace;

/// The server that gives the answer, on the traffic that is planned for.
pub struct Answer<'a> {
    pub sizing: Sizing<'a>,
    /// The least capacity that does if every resource has it.
    pub same_on_each: u64,
    /// The traffic before growth, and after.
    pub log: &'a Trace,
    pub planned: &'a Trace,
    pub seed: u64,
    pub machines: Option<Machines>,
    pub present_capacity: Option<u64>,
}

impl Answer<'_> {
    /// `resources` has the load of each of several, with its place in the traffic.
    pub fn add_to(
        &self,
        report: &mut PlanReport,
        resources: Vec<(usize, ResourceLoad)>,
    ) -> Result<()> {
        let (sizing, growth) = (&self.sizing, Growth::of(&self.log.data));
        let capacities = sizing.own_capacities(self.same_on_each).map_err(unwrapped)?;
        let own: Vec<_> = self.numbers_in_log().into_iter().zip(capacities).collect();
        // The seeds of different plans share no resample.
        let seed = |number: u64| self.seed.rotate_left(32) ^ number;
        let resample = |number| growth.resampled(sizing.growth, seed(number));
        let (total, each) = sizing.sizes(&own, &resample).map_err(unwrapped)?;

        report.resamples = tisp_plan::resamples(sizing.traffic);
        report.answer = Some(self.size(total, &each));
        let resource = |(place, load): (usize, ResourceLoad)| ResourcePlan {
            load,
            size: self.size(each[place], &each[place..=place]),
        };
        report.by_resource = resources.into_iter().map(resource).collect();
        if each.len() > 1 {
            report.pooled_capacity =
                Some(self.amount(sizing.one_pool().map_err(unwrapped)?.into()));
        }
        if let Some(capacity) = self.present_capacity.filter(|_| !each.is_empty()) {
            let (served, who) = sizing.at(capacity).map_err(unwrapped)?;
            let grown = |factor| growth.grown(factor, self.seed);
            let (growth_room, has_more_room) =
                sizing.room(capacity, self.same_on_each, &grown).map_err(unwrapped)?;
            report.present = Some(Present {
                point: point(&served, self.planned),
                worst_hour: service(&who, self.planned).worst_hour,
                growth_room,
                has_more_room,
            });
        }
        Ok(())
    }

    /// Growth numbers named resources anew, in the order in which they then appear.
    fn numbers_in_log(&self) -> Vec<u32> {
        let numbers: HashMap<_, _> = self.log.data.resource_names.iter().zip(0..).collect();
        let in_log = |planned: u32| {
            let name = self.planned.data.resource_names.get(planned as usize);
            name.and_then(|name| numbers.get(name).copied()).unwrap_or(planned)
        };
        self.sizing.traffic.timelines.resources.iter().map(|own| in_log(own.resource)).collect()
    }

    /// `size` is that of the `resources` together. They cannot share a server.
    fn size(&self, size: tisp_plan::Size, resources: &[tisp_plan::Size]) -> Size {
        let servers = |of: fn(&tisp_plan::Size) -> u128| {
            let machines = self.machines?;
            Some(
                resources
                    .iter()
                    .map(|own| machines.needed_for(of(own)))
                    .fold(0, u64::saturating_add),
            )
        };
        Size {
            capacity: self.amount(size.capacity),
            low: self.amount(size.low),
            high: self.amount(size.high),
            servers: servers(|own| own.capacity),
            servers_for_high: servers(|own| own.high),
        }
    }

    fn amount(&self, units: u128) -> Amount {
        Amount::fixed(units, self.planned.data.units.demand_places)
    }
}
