//! The capacities that a planner chooses between, and what each does on the log's bad days.

use tisp_core::{Request, Tick};

use super::resource::Resource;
use crate::{
    Group, PlanError, Traffic,
    forecast::Futures,
    service::LostByHour,
    traffic::{ALL, days},
};

/// Why a capacity is worth a look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The user has it.
    Present,
    /// The log needed it.
    Needed,
    /// The forecast advises it.
    Advised,
    /// It is the top of the range.
    High,
}

/// One capacity, replayed on the log.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Why it is here.
    pub role: Role,
    /// Of all resources together.
    pub capacity: u128,
    /// The share of the objective that it serves.
    pub served: f64,
    /// The same on each day of the log.
    pub served_by_day: Vec<f64>,
    /// The hour in which most of the requests turned away start, if any is.
    pub worst_hour: Option<Group<Tick>>,
    /// The probability that it is enough for the period of a forecast, on the resource where that is
    /// least.
    pub chance_of_enough: Option<f64>,
}

impl Choice {
    /// `capacities` has one for each of `resources`, and so has `futures` if there is a forecast.
    pub(super) fn of(
        role: Role,
        capacities: &[u64],
        traffic: &Traffic<'_>,
        resources: &[Resource<'_>],
        futures: &[Futures],
    ) -> Result<Self, PlanError> {
        let (mut lost, mut lost_by_day) = (0.0, vec![0.0; traffic.days.len()]);
        let mut lost_by_hour = LostByHour::none(traffic);
        let mut add = |request: Request<'_>, chance: f64| {
            let value = traffic.value(&request) as f64 * chance;
            lost += value;
            if let Some(day) = lost_by_day.get_mut(days::place_of(&traffic.days, request.start())) {
                *day += value;
            }
            lost_by_hour.add(&request, chance);
        };
        // A resource that needs nothing has nothing of value to lose.
        for (resource, &capacity) in
            resources.iter().zip(capacities).filter(|(_, units)| **units > 0)
        {
            resource.runs.for_each_loss(capacity, &mut add)?;
        }
        let kept =
            |all: u128, lost: f64| if all > 0 { (all as f64 - lost) / all as f64 } else { 1.0 };
        let chances = futures.iter().zip(capacities).map(|(it, &units)| it.chance_of_enough(units));
        Ok(Self {
            role,
            capacity: capacities.iter().copied().map(u128::from).sum(),
            served: kept(traffic.group_values[ALL], lost),
            served_by_day: (traffic.days.iter().zip(lost_by_day))
                .map(|(day, lost)| kept(day.value, lost))
                .collect(),
            worst_hour: lost_by_hour.worst(),
            chance_of_enough: chances.reduce(f64::min),
        })
    }
}
