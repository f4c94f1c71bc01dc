//! What a planner should know besides the answer. Each finding is a sentence or two.

use super::{Ceiling, Choice, Forecast, PlanReport, Present, Role, Size, words::chance};
use crate::{
    Amount, dates,
    text::{counted, grouped, percent, trimmed},
};

/// Growth is searched for to about 1%, so less than this is no room.
const LEAST_ROOM: f64 = 1.02;

impl PlanReport {
    /// That the server was full, if it was. This stands with the answer.
    pub(crate) fn alarms(&self) -> Vec<String> {
        let refusals = (self.refusals_put_back > 0).then(|| {
            format!(
                "The server was full: it turned away {} of {} viewers while busy. This plan counts them.",
                grouped(self.refusals_put_back),
                grouped(self.viewers_who_asked()),
            )
        });
        let ceiling = self.ceiling.iter().map(|ceiling| self.ceiling_words(ceiling));
        refusals.into_iter().chain(ceiling).collect()
    }

    /// The rest, most important first.
    pub(crate) fn findings(&self) -> Vec<String> {
        let Some(answer) = self.answer.filter(|_| self.trace.requests > 0) else {
            return Vec::new();
        };
        let mut findings = match &self.forecast {
            Some(forecast) => vec![self.past(answer, forecast)],
            None => vec![self.range_words(answer), self.why_no_forecast().into()],
        };
        findings.extend(self.machine_words(answer));
        findings.extend(self.present.iter().flat_map(|present| self.present_words(present)));
        findings.extend(self.bad_days());
        findings.extend(self.forecast.iter().map(|forecast| self.record(forecast)));
        findings.extend(self.pooled_capacity.map(|pool| {
            format!(
                "One pool in place of all resources would have needed {}.",
                self.with_unit(pool)
            )
        }));
        findings.extend(self.busy_hour_words());
        findings.extend(self.peak_words());
        findings.extend(self.other_refusals());
        let is_usual_server = !self.has_bookings && self.wait.is_none();
        findings.extend((!self.is_brief || !is_usual_server).then(|| self.assumption()));
        findings
    }

    fn viewers_who_asked(&self) -> u64 {
        let served = self.trace.requests as f64 / self.grow.unwrap_or(1.0);
        (served.round() as u64).saturating_add(self.refusals_put_back)
    }

    fn ceiling_words(&self, ceiling: &Ceiling) -> String {
        let server =
            ceiling.resource.as_ref().map_or("The server".into(), |it| format!("Resource {it}"));
        let limit = match ceiling.counts_streams {
            true => format!("{} streams", ceiling.at),
            false => self.with_unit(ceiling.at),
        };
        format!(
            "{server} was full: its load hits a ceiling at {limit}, which hides the viewers who were \
             turned away. With them, {} needed {}. That is an upper estimate, and this plan uses it.",
            self.the_log(),
            self.with_unit(ceiling.need_at_most)
        )
    }

    fn other_refusals(&self) -> Option<String> {
        let others = self.trace.refused?.saturating_sub(self.refusals_put_back);
        let others = (others > 0).then(|| counted(others, "refusal"))?;
        Some(format!("Not counted: {others} at quiet times, which a full server does not explain."))
    }

    fn the_log(&self) -> &'static str {
        if self.grow.is_some() { "the grown log" } else { "the log" }
    }

    fn past(&self, answer: Size, forecast: &Forecast) -> String {
        let subject = if self.grow.is_some() { "The grown log" } else { "The log" };
        let last_week = forecast.last_week.map(|need| self.short(need));
        let needs = match (&self.ceiling, last_week) {
            (Some(_), None) => String::new(),
            (Some(_), Some(week)) => format!("Its last week needed up to {week}. "),
            (None, week) => {
                let week =
                    week.map(|week| format!(", and its last week {week}")).unwrap_or_default();
                format!("{subject} needed {}{week}. ", self.with_unit(answer.capacity))
            }
        };
        let change = forecast.growth_per_week * 100.0;
        let size = trimmed(change.abs(), if change.abs() < 9.5 { 1 } else { 2 });
        needs
            + &match (forecast.has_trend, change > 0.0) {
                (false, _) => "The audience shows no steady trend.".into(),
                (true, true) => format!("The audience grew by about {size}% a week."),
                (true, false) => format!("The audience shrank by about {size}% a week."),
            }
    }

    fn range_words(&self, Size { low, high, .. }: Size) -> String {
        let from = if low == high { String::new() } else { format!("{} to ", self.short(low)) };
        format!(
            "Another period like this one needs {from}{}, nine times in ten.",
            self.with_unit(high)
        )
    }

    fn why_no_forecast(&self) -> &'static str {
        match self.load.as_ref().is_some_and(|load| !load.weekday_peaks.is_empty()) {
            true => {
                "That is no forecast: a log of under a week cannot show how days differ, or growth."
            }
            false => {
                "That is no forecast: a log without dates cannot show how days differ, or growth."
            }
        }
    }

    fn record(&self, &Forecast { tried, held, tested_days, .. }: &Forecast) -> String {
        if tried == 0 {
            return "The log is too short to test this forecast on: that takes two weeks.".into();
        }
        let each = if self.resources > 1 { ", resource by resource," } else { "" };
        format!(
            "Forecasts for {} from earlier parts of this log{each} held {} in {}.",
            counted(tested_days, "day"),
            counted(held, "time"),
            grouped(tried)
        )
    }

    fn machine_words(&self, answer: Size) -> Option<String> {
        let (machines, size) = self.servers.map(|it| (it, self.with_unit(it.size)))?;
        let Some(for_log) = answer.servers else {
            let (noun, largest) = (self.noun(), self.with_unit(machines.largest_demand?));
            return Some(format!(
                "The target is out of reach with machines of {size}: some {noun}s take {largest}."
            ));
        };
        let count = answer.servers_for_advised.unwrap_or(for_log);
        let spare = match (machines.spare, self.resources) {
            (0, _) => "with none spare".into(),
            (spare, ..=1) => format!("of which {spare} may be down"),
            (spare, _) => format!("of which {spare} on each resource may be down"),
        };
        let for_high = answer.servers_for_high.filter(|&it| it != count && self.forecast.is_none());
        let margin = for_high.map(|it| format!(" The top of the range takes {}.", grouped(it)));
        let count = counted(count, "machine");
        Some(format!("The plan takes {count} of {size}, {spare}.{}", margin.unwrap_or_default()))
    }

    fn present_words(&self, present: &Present) -> Vec<String> {
        let each = if self.resources > 1 { " on each resource" } else { "" };
        let yours = format!("Your capacity of {}{each}", self.with_unit(present.point.capacity));
        let mut service = self.present_service(present);
        service
            .extend(present.point.delayed.map(|it| format!(" It keeps {} waiting.", percent(it))));
        match self.present_outlook() {
            Some(outlook) => vec![format!("{yours} {outlook}."), format!("It {service}")],
            None => vec![format!("{yours} {service}")],
        }
    }

    /// What the present capacity will do. It promises nothing if the log hides some of the demand.
    fn present_outlook(&self) -> Option<String> {
        let forecast = self.forecast.as_ref()?;
        let place = if self.resources > 1 { " for one of them" } else { "" };
        Some(match &forecast.full_by {
            Some(day) if *day == forecast.from => {
                format!("is likely to be too small{place} already")
            }
            Some(day) => {
                format!("is likely to be too small{place} from about {}", dates::full_day(day))
            }
            None if self.was_full() => return None,
            None => {
                let chance = chance(self.choice(Role::Present)?.chance_of_enough?);
                format!("is enough for that period, with a chance of {chance}")
            }
        })
    }

    /// What it does with the log.
    fn present_service(&self, present: &Present) -> String {
        let &Present { ref point, growth_room, has_more_room, .. } = present;
        if point.requests_served == 0.0 {
            return "serves nobody: it is enough for none of the traffic.".into();
        }
        if self.was_full() && point.meets_target {
            return "covers the estimated demand, but the real demand may be higher.".into();
        }
        let whole = if self.was_full() { "the estimated demand" } else { self.the_log() };
        let hour = if self.busy_hour.is_some() { " in its busy hour" } else { "" };
        let in_all = if self.resources > 1 { " over all resources" } else { "" };
        let serves = format!("serves {} of {whole}{hour}{in_all}", percent(point.served));
        let bound = if has_more_room { "at least" } else { "about" };
        let amount = match growth_room {
            room if room < 1.0 => format!("{bound} {:.0}% of the log's traffic", room * 100.0),
            room => format!("{bound} {} times the log's traffic", grouped(room)),
        };
        match point.meets_target {
            // Room over all resources says little of the busiest, which runs out first.
            true if self.resources > 1 && self.forecast.is_some() => format!("{serves}."),
            true if growth_room < LEAST_ROOM * self.grow.unwrap_or(1.0) => {
                format!("{serves}, which only just meets the target.")
            }
            true => format!("{serves}, and has room for {amount}."),
            false if self.was_full() || growth_room == 0.0 => {
                format!("{serves}, and misses the target.")
            }
            false => format!("{serves}, and misses the target. It is enough for {amount}."),
        }
    }

    /// The worst day and hour at the advised capacity or, if that serves all, at what the log needed.
    fn bad_days(&self) -> Vec<String> {
        let mut choices =
            [Role::Advised, Role::Needed].into_iter().filter_map(|it| self.choice(it));
        let Some(Choice { capacity, worst_day, worst_hour: Some(hour), .. }) =
            choices.find(|choice| choice.worst_hour.is_some())
        else {
            return Vec::new();
        };
        let (capacity, about) =
            (self.as_object(*capacity), if self.was_full() { "about " } else { "" });
        let day = worst_day.iter().filter(|_| self.days.len() > 1).map(|day| {
            let (date, served) = (dates::named_day(&day.at), percent(day.served));
            format!("Worst day of the log at {capacity}: {date}, with {about}{served} served.")
        });
        let (name, start, served) =
            (self.hour_name(), dates::moment(&hour.at), percent(hour.served));
        day.chain([format!(
            "Worst {name} at {capacity}: from {start}, with {about}{served} served."
        )])
        .collect()
    }

    fn busy_hour_words(&self) -> Option<String> {
        let from =
            self.busy_hour_start.as_ref().map(|start| format!("from {}", dates::moment(start)));
        let hour = from.or(self.busy_hour.clone())?;
        Some(match self.resources {
            ..=1 => format!("The log's busy hour is {hour}."),
            _ => format!("Each resource is sized for its own busy hour. That of all is {hour}."),
        })
    }

    fn peak_words(&self) -> Vec<String> {
        let Some(load) = &self.load else { return Vec::new() };
        let streams = match self.has_demands && !self.has_bookings {
            true => format!(", or {},", counted(load.peak_requests, "stream")),
            false => String::new(),
        };
        let subject = match (&self.ceiling, self.refusals_put_back) {
            (Some(_), _) => "The load peaked at",
            (None, 0) => "Demand peaked at",
            (None, _) => "Demand peaked at about",
        };
        let (peak, time) = (self.with_unit(load.peak_demand), dates::moment(&load.peak_at));
        let billed = self.billed_demand().map(|p95| {
            format!("Its 95th percentile, on which network traffic is billed, was {p95}.")
        });
        [format!("{subject} {peak}{streams} at {time}.")].into_iter().chain(billed).collect()
    }

    /// The 95th percentile with its unit, if the demands have one.
    pub(crate) fn billed_demand(&self) -> Option<String> {
        let p95 = self.p95_demand.filter(|_| self.demand_unit.is_some())?;
        Some(self.with_unit(Amount::from(format!("{p95:.5e}").parse::<f64>().ok()?)))
    }

    fn assumption(&self) -> String {
        match (self.has_bookings, &self.wait) {
            (true, _) => "This is for a booking system that takes whatever fits, in the order of booking.".into(),
            (false, Some(wait)) => format!("This is for a server whose viewers wait for up to {wait} when it is full."),
            (false, None) => "This is for a server that frees a slot during a pause, and turns viewers away when full.".into(),
        }
    }
}
