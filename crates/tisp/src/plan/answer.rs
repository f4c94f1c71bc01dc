//! The planner's advice, in the user's units.

use std::collections::HashMap;

use tisp_engine::Calendar;
use tisp_plan::{Advice, DayNeed, Needs};
use tisp_report::{
    Amount,
    load::ResourceLoad,
    plan::{
        Ceiling, Choice, ComingDay, Day, Forecast, PlanReport, Present, ResourcePlan, Role,
        Shortfall, Size,
    },
};

use super::{
    comparison::{hour, point},
    settings::Settings,
};
use crate::Trace;

/// Advice, with the requests that it is about.
pub struct Findings<'a> {
    pub advice: Advice,
    pub logged: &'a Trace,
    /// The same, or under a ceiling the estimate with the viewers who were kept out.
    pub demand: &'a Trace,
}

impl Findings<'_> {
    /// `loads` has the load of each of several resources.
    pub fn add_to(&self, report: &mut PlanReport, settings: &Settings, loads: Vec<ResourceLoad>) {
        let advice = &self.advice;
        let need = self.logged_needs().each.iter().map(|&(_, need)| u128::from(need)).sum();
        let confidence = settings.checked.outlook.confidence;
        report.answer = Some(self.size(need, &advice.total));
        report.forecast = advice.forecast.as_ref().map(|it| self.forecast(it, confidence));
        report.days = self.logged_needs().days.iter().map(|day| self.day(day)).collect();
        report.choices = advice.choices.iter().map(|choice| self.choice(choice)).collect();
        report.by_resource = self.resources(loads);
        report.pooled_capacity = advice.one_pool.map(|units| self.demand.amount(units));
        report.present = advice.present.map(|present| self.present(present));
        report.resamples = advice.resamples;
    }

    /// `ceiling` was found in the trace `original`.
    pub fn ceiling(&self, ceiling: tisp_plan::Ceiling, original: &Trace) -> Ceiling {
        let tisp_plan::Ceiling { at, counts_streams, resource } = ceiling;
        Ceiling {
            at: if counts_streams { Amount::Whole(at) } else { original.amount(at) },
            counts_streams,
            resource: resource.map(|number| original.resource_name(number)),
            need_at_most: self.demand.amount(self.advice.total.need),
        }
    }

    fn logged_needs(&self) -> &Needs {
        self.advice.unfilled_needs.as_ref().unwrap_or(&self.advice.needs)
    }

    fn choice_for(&self, role: tisp_plan::Role) -> Option<&tisp_plan::Choice> {
        self.advice.choices.iter().find(|choice| choice.role == role)
    }

    fn size(&self, logged_need: u128, size: &tisp_plan::Size) -> Size {
        let has_forecast = self.advice.forecast.is_some();
        Size {
            capacity: self.demand.amount(logged_need),
            low: self.demand.amount(size.low),
            high: self.demand.amount(size.high),
            advised: has_forecast.then(|| self.demand.amount(size.advised)),
            servers: size.machines.map(|counts| counts.needed),
            servers_for_high: size.machines.map(|counts| counts.high),
            servers_for_advised: size
                .machines
                .filter(|_| has_forecast)
                .map(|counts| counts.advised),
        }
    }

    /// The two traces may number their resources differently, so they are joined by name.
    fn resources(&self, loads: Vec<ResourceLoad>) -> Vec<ResourcePlan> {
        let needs = self.logged_needs().each.iter();
        let needs: HashMap<_, _> =
            needs.map(|&(number, need)| (self.logged.resource_name(number), need)).collect();
        let names =
            self.advice.needs.each.iter().map(|&(number, _)| self.demand.resource_name(number));
        let sizes: HashMap<_, _> = names.zip(&self.advice.each).collect();
        let plan = |load: ResourceLoad| {
            let size = self.size((*needs.get(&load.name)?).into(), sizes.get(&load.name)?);
            Some(ResourcePlan { load, size })
        };
        loads.into_iter().filter_map(plan).collect()
    }

    fn forecast(&self, forecast: &tisp_plan::Forecast, confidence: f64) -> Forecast {
        let tisp_plan::Forecast { period, daily_ranges, trend, last_week, full_by, record } =
            forecast;
        let coming_day = |(number, range): (i64, &[u128; 3])| {
            let [low, middle, high] = range.map(|units| self.demand.amount(units));
            ComingDay { day: Calendar::date(number), low, middle, high }
        };
        Forecast {
            from: Calendar::date(period.start),
            to: Calendar::date(period.end - 1),
            capacity: self.demand.amount(self.advice.total.advised),
            confidence,
            // Adding 0 turns -0 into 0.
            growth_per_week: (trend.growth_per_week * 1e4).round() / 1e4 + 0.0,
            has_trend: trend.is_clear,
            last_week: last_week.map(|units| self.demand.amount(units)),
            full_by: full_by.map(Calendar::date),
            tried: record.tried,
            held: record.held,
            tested_days: record.test_days.unsigned_abs(),
            days: period.clone().zip(daily_ranges).map(coming_day).collect(),
        }
    }

    fn day(&self, day: &DayNeed) -> Day {
        use tisp_plan::Role::{Advised, Needed, Present};
        let demanded = &self.advice.needs.days;
        let place = demanded.binary_search_by_key(&day.number, |it| it.number).ok();
        let served = |role| Some(self.choice_for(role)?.served_by_day[place?]);
        let need_at_most = self.advice.unfilled_needs.as_ref().map(|_| {
            let estimate = place.map_or(0, |place| demanded[place].capacity);
            self.demand.amount(estimate.max(day.capacity))
        });
        Day {
            day: Calendar::date(day.number),
            requests: day.requests,
            peak: self.demand.amount(day.peak),
            capacity: self.demand.amount(day.capacity),
            need_at_most,
            served: served(Advised).or(served(Needed)).unwrap_or(1.0),
            served_at_present: served(Present),
        }
    }

    fn choice(&self, choice: &tisp_plan::Choice) -> Choice {
        let days = self.advice.needs.days.iter().zip(&choice.served_by_day);
        let worst_day = days.filter(|(_, served)| **served < 1.0).min_by(|a, b| a.1.total_cmp(b.1));
        let calendar = self.demand.calendar();
        Choice {
            role: match choice.role {
                tisp_plan::Role::Present => Role::Present,
                tisp_plan::Role::Needed => Role::Needed,
                tisp_plan::Role::Advised => Role::Advised,
                tisp_plan::Role::High => Role::High,
            },
            capacity: self.demand.amount(choice.capacity),
            served: choice.served,
            worst_day: worst_day
                .map(|(day, &served)| Shortfall { at: Calendar::date(day.number), served }),
            worst_hour: choice
                .worst_hour
                .map(|it| Shortfall { at: calendar.text(it.first), served: it.served }),
            chance_of_enough: choice.chance_of_enough,
        }
    }

    fn present(&self, present: tisp_plan::Present) -> Present {
        let worst_hour = self.choice_for(tisp_plan::Role::Present).and_then(|it| it.worst_hour);
        Present {
            point: point(&present.served, self.demand),
            worst_hour: worst_hour.map(|worst| hour(worst, self.demand)),
            growth_room: present.growth_room,
            has_more_room: present.has_more_room,
        }
    }
}
