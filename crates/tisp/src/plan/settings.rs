//! The settings of a plan, checked and put in the units of its trace.

use anyhow::Result;
use tisp_core::{MAX_DEMAND, Setting, Spec, TimeKind, TimeUnit, message, setting};
use tisp_plan::{Goal, Machines, Outlook, Target, Traffic, are_bookings};

use super::{
    Plan,
    unit::{in_unit, rate_named},
};
use crate::{Trace, error::bad_setting, model::selector_specs};

const DEFAULT_SELECTORS: [&str; 2] = ["greedy", "adaptive"];
const SEEDS_WHEN_GROWN: u64 = 5;
const MAX_SEEDS: u64 = 1000;
const MAX_TRIALS: u32 = 100_000;
const MAX_PERIOD_WEEKS: u64 = 104;
const DAY_SECONDS: u64 = 86_400;
const CONFIDENCES: std::ops::RangeInclusive<f64> = 0.5..=0.999;

/// The settings that are checked before any time is spent on the input.
pub struct Checked {
    target: Target,
    pub selectors: Vec<Spec>,
    pub seeds: u64,
    pub outlook: Outlook,
}

/// All of them.
pub struct Settings {
    pub checked: Checked,
    pub goal: Goal,
    pub has_bookings: bool,
    pub growth: Option<f64>,
    pub demand_unit: Option<String>,
    pub present_capacity: Option<u64>,
    pub machines: Option<Machines>,
}

impl Plan {
    pub(super) fn check(&self) -> Result<Checked> {
        let target = self
            .target
            .parse()
            .map_err(|why| bad_setting(message!(setting("target"), ": {why}")))?;
        let defaults = DEFAULT_SELECTORS.map(String::from);
        let selectors = if self.selectors.is_empty() { &defaults[..] } else { &self.selectors };
        let days = self.period.as_deref().map(period_days).transpose()?;
        Ok(Checked {
            target,
            selectors: selector_specs(selectors, &self.context)?,
            seeds: self.checked_seeds()?,
            outlook: Outlook { days, confidence: confidence(&self.confidence)? },
        })
    }

    pub(super) fn settings(&self, checked: Checked, trace: &Trace) -> Result<Settings> {
        let demand_unit = self.unit_of_demands(trace)?;
        let units_of = |name, text: &Option<String>| {
            text.as_ref()
                .map(|text| capacity(name, text, demand_unit.as_deref(), trace))
                .transpose()
        };
        Ok(Settings {
            goal: self.goal(checked.target, trace)?,
            has_bookings: self.is_for_bookings(trace)?,
            growth: tisp_io::growth_factor(&self.input.options)?,
            present_capacity: units_of("capacity", &self.model.capacity)?,
            machines: self.machines(units_of("server_size", &self.server_size)?)?,
            demand_unit,
            checked,
        })
    }

    pub(super) fn check_days(&self, traffic: &Traffic<'_>) -> Result<()> {
        match self.per_day && !traffic.has_days() && !traffic.requests.is_empty() {
            true => Err(needs_dates(setting("per").to("day"))),
            false => Ok(()),
        }
    }

    fn checked_seeds(&self) -> Result<u64> {
        let is_grown = self.input.options.given().contains(&"grow");
        let seeds = self.seeds.unwrap_or(if is_grown { SEEDS_WHEN_GROWN } else { 1 });
        if !(1..=MAX_SEEDS).contains(&seeds) || !(1..=MAX_TRIALS).contains(&self.trials) {
            return Err(bad_setting(message!(
                setting("seeds"),
                " must be from 1 to {MAX_SEEDS}, and ",
                setting("trials"),
                " from 1 to {MAX_TRIALS}"
            )));
        }
        Ok(seeds)
    }

    fn is_for_bookings(&self, trace: &Trace) -> Result<bool> {
        match (self.has_bookings, &self.wait) {
            (Some(true), Some(_)) => Err(bad_setting(message!(
                setting("wait"),
                " is for a live server, so it cannot be used with ",
                setting("bookings")
            ))),
            (Some(chosen), _) => Ok(chosen),
            (None, wait) => Ok(wait.is_none() && are_bookings(&trace.data.requests)),
        }
    }

    fn goal(&self, target: Target, trace: &Trace) -> Result<Goal> {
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
            is_for_each_day: self.per_day,
            wait_ticks: wait.transpose()?.unwrap_or(0),
            calendar,
        })
    }

    fn machines(&self, size: Option<u64>) -> Result<Option<Machines>> {
        if size.is_none() && self.spare > 0 {
            return Err(bad_setting(message!(
                setting("spare"),
                " needs ",
                setting("server_size"),
                ", the capacity of one machine"
            )));
        }
        Ok(size.map(|size| Machines { size, spare: self.spare.into() }))
    }

    /// The unit of the demands: as it was given, as the reader knows it, or as their column is named.
    fn unit_of_demands(&self, trace: &Trace) -> Result<Option<String>> {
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

/// The error for a setting that a trace without dates cannot meet.
pub fn needs_dates(name: Setting) -> anyhow::Error {
    bad_setting(message!(
        name,
        " needs times that are dates; if the numbers count from 1970, name their unit with ",
        setting("time_unit")
    ))
}

/// The value `text` of the setting `name`, in the smallest unit of the demands.
fn capacity(
    name: &'static str,
    text: &str,
    demand_unit: Option<&str>,
    trace: &Trace,
) -> Result<u64> {
    let refuse = |why| bad_setting(message!(setting(name), " {text:?}: ", why));
    let unit = demand_unit.or((!counts_demands(trace)).then_some("streams"));
    let number = in_unit(text, unit).map_err(refuse)?;
    // Demands are whole numbers of their smallest unit, so a fraction of one changes nothing.
    let units = number.and_then(|number| number.floor_to_fixed(trace.data.units.demand_places));
    let units = units.and_then(|units| u64::try_from(units).ok());
    units.filter(|units| (1..=MAX_DEMAND).contains(units)).ok_or_else(|| {
        let [least, most] = [1, MAX_DEMAND].map(|end| trace.amount(end).digits());
        let unit = demand_unit.map(|unit| format!(" {unit}")).unwrap_or_default();
        refuse(message!("expected a number from {least} to {most}{unit}"))
    })
}

fn period_days(text: &str) -> Result<u32> {
    let has_unit = text.trim().ends_with(char::is_alphabetic);
    let seconds = TimeUnit { kind: TimeKind::Seconds, places: 0 }.parse_length(text).ok();
    let days =
        seconds.filter(|seconds| has_unit && seconds % DAY_SECONDS == 0).map(|it| it / DAY_SECONDS);
    match days.filter(|days| (1..=7 * MAX_PERIOD_WEEKS).contains(days)) {
        Some(days) => Ok(days as u32),
        None => Err(bad_setting(message!(
            setting("for"),
            " {text:?}: expected whole days or weeks from 1d to {MAX_PERIOD_WEEKS}w, such as 10d or 3w"
        ))),
    }
}

fn confidence(text: &str) -> Result<f64> {
    let share = text.parse().ok().map(Target::share).filter(|share| CONFIDENCES.contains(share));
    share.ok_or_else(|| {
        bad_setting(message!(
            setting("confidence"),
            " {text:?}: expected a share from 50% to 99.9%"
        ))
    })
}
