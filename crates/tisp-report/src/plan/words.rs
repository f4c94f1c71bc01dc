//! The answer of a plan in words, and the phrases that its other sentences share.

use tisp_core::{Message, message};

use super::PlanReport;
use crate::{
    dates,
    text::{counted, grouped, printable, trimmed},
};

impl PlanReport {
    /// The answer, in one or two sentences.
    pub(crate) fn headline(&self) -> Vec<String> {
        if self.trace.requests == 0 {
            return vec!["The trace has no requests, so it needs no capacity.".into()];
        }
        let goal = self.goal();
        let Some(capacity) = self.advised().map(|capacity| self.as_object(capacity)) else {
            return vec![format!("No capacity tried serves {goal}.")];
        };
        let place = match (self.resources, self.answer) {
            (..=1, _) => "",
            (_, Some(_)) => " over all resources",
            (_, None) => " on each resource",
        };
        let Some(forecast) = &self.forecast else {
            let bound = if self.ceiling.is_some() { "up to " } else { "" };
            return vec![format!("To serve {goal}, you need {bound}{capacity}{place}.")];
        };
        let subject = if self.resources > 1 { "On each, that" } else { "That" };
        let (period, odds) =
            (dates::period(&forecast.from, &forecast.to), odds(forecast.confidence));
        vec![
            format!("Plan for {capacity}{place}."),
            format!("{subject} serves {goal} {period}, {odds}."),
        ]
    }

    fn goal(&self) -> String {
        let mut goal = format!("{}% of {}", trimmed(self.target * 100.0, 12), self.whole());
        goal.extend(self.per_day.then_some(" on every day"));
        goal.extend(self.grow.map(|factor| format!(" at {} times the traffic", grouped(factor))));
        goal
    }

    /// How much was read, and from when.
    pub(crate) fn extent_read(&self) -> String {
        let mut read = format!("Read: {}", counted(self.trace.requests, self.noun()));
        read.extend(self.grow.map(|_| " after growth,"));
        if let (Some(first), Some(last), Some(load)) =
            (self.days.first(), self.days.last(), &self.load)
        {
            read +=
                &format!(" {}, with times in {}", dates::period(&first.day, &last.day), load.zone);
        }
        let mut read = read.trim_end_matches(',').to_owned() + ".";
        if self.trace.skipped > 0 {
            read += &format!(" Left out: {}.", counted(self.trace.skipped, "row"));
        }
        read
    }

    /// What the reader took the input for, and whatever it left out or changed.
    pub(crate) fn how_it_was_read(&self) -> Vec<Message> {
        let order = (!self.order.is_empty()).then(|| format!("Order of arrival: {}.", self.order));
        let mut lines: Vec<Message> = order.iter().map(|line| printable(line).into()).collect();
        let Some(reading) = &self.reading else { return lines };
        let columns = reading.columns.iter().map(|used| format!("{} = {}", used.role, used.column));
        let columns =
            columns.reduce(|a, b| format!("{a}, {b}")).map(|all| format!("Columns: {all}."));
        let times =
            (!reading.time_unit.is_empty()).then(|| format!("Times: {}.", reading.time_unit));
        lines.extend(columns.iter().chain(&times).map(|line| printable(line).into()));
        let tallies = reading.tallies().map(|(label, text)| message!("{label}, ", text));
        lines.extend(
            tallies.reduce(|a, b| message!(a, "; ", b)).map(|all| message!("Rows: ", all, ".")),
        );
        lines
    }

    /// What the reader would have the user check.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Message> {
        let warnings = self.reading.iter().flat_map(|reading| &reading.warnings);
        warnings.map(|warning| message!("Check: ", warning.printable(), "."))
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
}

/// A probability as `nine times in ten` or `95 times in 100`.
fn odds(probability: f64) -> String {
    const TENTHS: [&str; 5] = ["five", "six", "seven", "eight", "nine"];
    let is_so_many =
        |&(_, tenths): &(&str, u8)| (probability * 10.0 - f64::from(tenths)).abs() < 1e-9;
    match TENTHS.into_iter().zip(5..).find(is_so_many) {
        Some((word, _)) => format!("{word} times in ten"),
        None => format!("{} times in 100", trimmed(probability * 100.0, 6)),
    }
}

/// An estimated probability in whole percent. No forecast is certain.
pub(super) fn chance(probability: f64) -> String {
    match (probability * 100.0 + 1e-9).floor() {
        ..1.0 => "under 1%".into(),
        100.0.. => "over 99%".into(),
        percent => format!("{percent}%"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::percent;

    #[test]
    fn a_near_miss_is_not_rounded_up() {
        assert_eq!([0.989_999, 0.57, 1.0].map(percent), ["98.99%", "57.00%", "100.00%"]);
        assert_eq!([0.004, 0.899, 1.0].map(chance), ["under 1%", "89%", "over 99%"]);
        assert_eq!([0.9, 0.995].map(odds), ["nine times in ten", "99.5 times in 100"]);
    }
}
