//! The settings of a plan that can be checked only in the units of its trace.

use anyhow::Result;
use tisp_core::{Decimal, message, setting};
use tisp_plan::{Goal, Target};
use tisp_report::{Amount, plan::Servers};

use super::{Plan, unit::rate_named};
use crate::{Trace, error::bad_setting};

/// The machines that a capacity is made of.
#[derive(Clone, Copy)]
pub struct Machines {
    /// The capacity of one, in the smallest unit of demand.
    size: u128,
    pub saved: Servers,
}

impl Machines {
    /// How many give `capacity` while the spare ones are down.
    pub fn needed_for(self, capacity: u128) -> u64 {
        let working = u64::try_from(capacity.div_ceil(self.size)).unwrap_or(u64::MAX);
        working.saturating_add(self.saved.spare)
    }
}

impl Plan {
    pub(super) fn goal(&self, target: Target, trace: &Trace) -> Result<Goal> {
        let calendar = trace.calendar();
        let wait = self.wait.as_deref().filter(|_| !trace.data.requests.is_empty());
        let wait = wait.map(|text| {
            let ticks = calendar.unit.parse_length(text);
            ticks.map_err(|why| bad_setting(message!(setting("wait"), " {text:?}: ", why)))
        });
        Ok(Goal {
            target,
            objective: self.model.objective,
            is_for_busy_hour: self.busy_hour,
            wait_ticks: wait.transpose()?.unwrap_or(0),
            calendar,
        })
    }

    pub(super) fn present_capacity(&self, trace: &Trace) -> Result<Option<u64>> {
        let conditions = |_| self.model.stream_conditions(trace.data.units);
        Ok(self
            .model
            .capacity
            .as_ref()
            .map(conditions)
            .transpose()?
            .map(|own| own.capacity.units()))
    }

    pub(super) fn machines(&self, trace: &Trace) -> Result<Option<Machines>> {
        let Some(text) = &self.server_size else {
            return match self.spare {
                0 => Ok(None),
                _ => Err(bad_setting(message!(
                    setting("spare"),
                    " needs ",
                    setting("server_size"),
                    ", the capacity of one server"
                ))),
            };
        };
        let places = trace.data.units.demand_places;
        let size = text.parse::<Decimal>().ok().and_then(|size| size.floor_to_fixed(places));
        let Some(size) = size.filter(|&size| size > 0).map(i128::unsigned_abs) else {
            let least = Amount::fixed(1, places);
            return Err(bad_setting(message!(
                setting("server_size"),
                " {text:?}: expected a number from {least}"
            )));
        };
        let saved = Servers { size: Amount::fixed(size, places), spare: self.spare.into() };
        Ok(Some(Machines { size, saved }))
    }

    /// The unit of the demands: as it was given, as the reader knows it, or as their column is named.
    pub(super) fn unit_of_demands(&self, trace: &Trace) -> Result<Option<String>> {
        match &self.demand_unit {
            Some(_) if !counts_demands(trace) && !trace.data.requests.is_empty() => {
                Err(bad_setting(message!(
                    setting("demand_unit"),
                    " needs demands; name their column with ",
                    setting("demand")
                )))
            }
            Some(unit) if unit.chars().all(char::is_alphabetic) => {
                Ok(rate_named(unit).or_else(|| Some(unit.clone())))
            }
            Some(unit) => Ok(Some(unit.clone())),
            None => {
                let known = trace.reading.demand_unit.map(Into::into);
                Ok(known.or_else(|| rate_named(demand_column(trace)?)))
            }
        }
    }
}

pub fn counts_demands(trace: &Trace) -> bool {
    trace.data.requests.has_demands()
        || trace.data.units.demand_places > 0
        || demand_column(trace).is_some()
}

fn demand_column(trace: &Trace) -> Option<&str> {
    trace.reading.columns.iter().find(|(role, _)| *role == "demand").map(|(_, name)| &**name)
}
