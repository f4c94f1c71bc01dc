//! A plan in sentences: the answer, what follows from it, and what was read.

use tisp_core::{Message, message};

use super::{PlanReport, Present, Size};
use crate::{
    Amount, Bracket,
    text::{counted, grouped, percent, printable, significant},
};

/// Rewrites the RFC 3339 times in a text for the reader.
pub type Times<'a> = &'a dyn Fn(&str) -> String;

impl PlanReport {
    /// The report for a terminal.
    pub fn text(&self) -> Message {
        let lines = |lines: Vec<String>| lines.iter().map(|line| printable(line) + "\n").collect();
        let exact = &str::to_owned;
        let mut parts: Vec<Message> = vec![
            lines(vec![self.sentence()]),
            lines(self.findings(exact)),
            self.what_was_read().into_iter().map(|line| message!(line, "\n")).collect(),
        ];
        if self.trace.requests > 0 {
            parts.push(self.resource_sizes(exact).text().into());
            parts.push(message!(self.outcomes().text(), self.servers_note(), "\n"));
            parts.push(self.curves().into());
            parts.extend(self.groups(exact).iter().map(|table| table.text().into()));
            parts.extend([self.yardsticks().text().into(), lines(self.method())]);
        }
        parts.retain(|part| !part.is_empty());
        parts.into_iter().reduce(|text, part| message!(text, "\n", part)).unwrap_or_default()
    }

    /// The answer in plain words, for quoting.
    pub fn sentence(&self) -> String {
        if self.trace.requests == 0 {
            return "The trace has no requests, so it needs no capacity.".into();
        }
        let share = format!("{:.10}", self.target * 100.0);
        let share = share.trim_end_matches('0').trim_end_matches('.');
        let mut goal = format!("{share}% of {}", self.whole());
        goal.extend(self.grow.map(|factor| format!(" at {} times the traffic", grouped(factor))));
        let Some(capacity) = self.capacity() else {
            return format!("No capacity tried serves {goal}.");
        };
        let place = match (self.resources, self.answer) {
            (..=1, _) => "",
            (_, Some(_)) => " over all resources",
            (_, None) => " on each resource",
        };
        let amount = self.with_unit(capacity);
        let amount = if self.has_unit() { amount } else { format!("a capacity of {amount}") };
        format!("To serve {goal}, you need {amount}{place}.")
    }

    /// What a planner should know besides, most important first.
    pub(crate) fn findings(&self, times: Times<'_>) -> Vec<String> {
        let Some(answer) = self.answer.filter(|_| self.trace.requests > 0) else {
            return Vec::new();
        };
        let mut findings = vec![self.assumption(), self.margin(answer)];
        findings.extend(self.busy_hour.iter().map(|hour| match self.resources {
            ..=1 => format!("The busy hour is {}.", times(hour)),
            _ => format!(
                "Each resource is sized for its own busy hour. That of all is {}.",
                times(hour)
            ),
        }));
        findings.extend(self.pooled_capacity.map(|pool| {
            format!("One pool in place of all resources would need {}.", self.with_unit(pool))
        }));
        findings.extend(self.server_count(answer));
        findings.extend(self.present.iter().map(|present| self.present_words(present, times)));
        findings.extend(self.load.iter().map(|load| {
            let streams = match self.has_demands && !self.has_bookings {
                true => format!(", or {},", counted(load.peak_requests, "stream")),
                false => String::new(),
            };
            let peak = self.with_unit(load.peak_demand);
            let mut text = format!("Demand peaks at {peak}{streams} at {}.", times(&load.peak_at));
            if let Some((p95, unit)) = self.billed_demand().zip(self.demand_unit.as_ref()) {
                text +=
                    &format!(" Its 95th percentile, on which transit is billed, is {p95} {unit}.");
            }
            text
        }));
        findings
    }

    fn assumption(&self) -> String {
        if self.has_bookings {
            return "Requests are made before they start, so this is for a booking system that \
                    takes whatever fits, in the order of booking."
                .into();
        }
        let full = match &self.wait {
            Some(wait) => format!("keeps viewers waiting for up to {wait}"),
            None => "turns viewers away".into(),
        };
        format!(
            "This is for a live server that frees a slot during a pause, and {full} when it is full."
        )
    }

    fn margin(&self, Size { low, high, .. }: Size) -> String {
        let from = if low == high { String::new() } else { format!("{low} to ") };
        format!(
            "Another period like this one needs {from}{}, nine times in ten. That does not cover a \
             change in the audience.",
            self.with_unit(high)
        )
    }

    fn server_count(&self, answer: Size) -> Option<String> {
        let (servers, count, for_high) = (self.servers?, answer.servers?, answer.servers_for_high?);
        let spare = match (servers.spare, self.resources) {
            (0, _) => "with none spare".into(),
            (spare, ..=1) => format!("of which {spare} may be down"),
            (spare, _) => format!("of which {spare} on each resource may be down"),
        };
        let margin = match for_high == count {
            true => "They cover the top of the range too.".into(),
            false => format!("The top of the range takes {}.", grouped(for_high)),
        };
        let (count, size) = (counted(count, "server"), self.with_unit(servers.size));
        Some(format!("It takes {count} of {size}, {spare}. {margin}"))
    }

    fn present_words(&self, present: &Present, times: Times<'_>) -> String {
        let Present { point, worst_hour, growth_room, has_more_room } = present;
        let mut text = format!(
            "The present capacity of {}{} serves {}, which {} the target.",
            self.with_unit(point.capacity),
            if self.resources > 1 { " on each resource" } else { "" },
            percent(point.served),
            if point.meets_target { "meets" } else { "misses" },
        );
        text.extend(point.delayed.map(|share| format!(" It keeps {} waiting.", percent(share))));
        text.extend(worst_hour.iter().map(|hour| {
            let (name, share) = (self.hour_name(), percent(hour.requests_served));
            format!(" In its worst {name}, {}, it serves {share}.", times(&hour.label))
        }));
        let bound = if *has_more_room { "at least" } else { "about" };
        text + &match *growth_room {
            room if room < 1.0 => {
                format!(" It is enough for {bound} {:.0}% of the log's traffic.", room * 100.0)
            }
            room if !point.meets_target => {
                format!(" It is enough for {bound} {} times the log's traffic.", grouped(room))
            }
            room => format!(" It has room for {bound} {} times the log's traffic.", grouped(room)),
        }
    }

    /// The input, and whatever the reader guessed, left out or changed.
    pub(crate) fn what_was_read(&self) -> Vec<Message> {
        let mut read = format!("Read: {}", counted(self.trace.requests, self.noun()));
        read.extend(self.grow.map(|_| " after growth"));
        read.extend((!self.order.is_empty()).then(|| format!(", taken {}", self.order)));
        let mut lines = Vec::new();
        if let Some(reading) = &self.reading {
            let columns =
                reading.columns.iter().map(|own| format!("{} = {}", own.role, own.column));
            read.extend(
                columns.reduce(|a, b| format!("{a}, {b}")).map(|all| format!(". Columns: {all}")),
            );
            read.extend(
                (!reading.time_unit.is_empty()).then(|| format!(". Times: {}", reading.time_unit)),
            );
            let tallies = reading.tallies().map(|(label, text)| message!("{label}, ", text));
            lines.extend(
                tallies.reduce(|a, b| message!(a, "; ", b)).map(|all| message!("Rows: ", all, ".")),
            );
            lines
                .extend(reading.warnings.iter().map(|it| message!("Check: ", it.printable(), ".")));
        }
        lines.insert(0, message!(printable(&read), "."));
        lines
    }

    /// The 95th percentile, if the demands are a bandwidth.
    pub(crate) fn billed_demand(&self) -> Option<String> {
        let p95 = significant(self.p95_demand.filter(|_| self.demand_unit.is_some())?, 6);
        Some(if p95.contains('.') {
            p95.trim_end_matches('0').trim_end_matches('.').into()
        } else {
            p95
        })
    }

    /// What the target is a share of.
    pub(crate) fn whole(&self) -> String {
        let whole = match self.objective.as_str() {
            "length" => "the requested time".into(),
            "weight" => "the requested weight".into(),
            _ => format!("{}s", self.noun()),
        };
        if self.busy_hour.is_some() { whole + " in the busy hour" } else { whole }
    }

    pub(super) fn noun(&self) -> &'static str {
        match (self.has_bookings, self.trace.in_seconds) {
            (true, _) => "booking",
            (false, true) => "viewing",
            (false, false) => "request",
        }
    }

    /// What stands for an hour in this trace.
    pub(super) fn hour_name(&self) -> &'static str {
        if self.trace.in_seconds { "hour" } else { "24th of the trace" }
    }

    /// What a capacity counts, for an axis.
    pub(crate) fn unit_name(&self) -> &str {
        match (&self.demand_unit, self.has_demands, self.has_bookings) {
            (Some(unit), ..) => unit,
            (None, true, _) => "units of demand",
            (None, false, true) => "bookings at once",
            (None, false, false) => "streams",
        }
    }

    fn has_unit(&self) -> bool {
        self.demand_unit.is_some() || !(self.has_demands || self.has_bookings)
    }

    fn with_unit(&self, amount: Amount) -> String {
        match amount {
            _ if !self.has_unit() => amount.to_string(),
            Amount::Whole(1) if self.demand_unit.is_none() => "1 stream".into(),
            _ => format!("{amount} {}", self.unit_name()),
        }
    }
}

impl Size {
    pub(crate) fn range(&self) -> Bracket {
        Bracket { lower: self.low, upper: self.high }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_miss_is_not_rounded_up() {
        assert_eq!([0.989_999, 0.57, 1.0].map(percent), ["98.99%", "57.00%", "100.00%"]);
    }
}
