//! A run, for a terminal.

use tisp_core::{Message, message, setting};

use super::{HighestRate, Predictions, RunReport, SelectorResult};
use crate::{
    Interval, Latency,
    text::{self, Table, printable},
};

impl RunReport {
    /// The report for a terminal.
    pub fn text(&self) -> Message {
        let mut text = self.trace.text();
        if self.partial {
            text += "PARTIAL: the run was interrupted, and covers only these requests\n";
        }
        text += &self.model.to_string();
        text += &match &self.optimum {
            Some(optimum) if optimum.is_exact() => format!(", optimum {optimum} (proved)\n\n"),
            Some(optimum) => format!(", optimum {optimum} (a proven bracket)\n\n"),
            None => "\n\n".into(),
        };
        let table = |(heading, results): (Option<&str>, Vec<&SelectorResult>)| {
            let rows = results.into_iter().map(|result| self.outcome(result, "~"));
            let heading = heading.map(|heading| format!("{heading}:\n\n")).unwrap_or_default();
            heading + &Table::new(&self.outcome_header(), rows).full_text()
        };
        text += &self.groups().into_iter().map(table).collect::<Vec<_>>().join("\n");
        text += &self.open_loop_table();
        message!(text, "\n", self.notes())
    }

    /// The results by group of selectors, each with its heading. The ordinary selectors have none.
    pub(crate) fn groups(&self) -> Vec<(Option<&'static str>, Vec<&SelectorResult>)> {
        let headings = [
            (None, None),
            (Some("revoking"), Some("Selectors that may revoke")),
            (Some("predicted"), Some("Selectors that take predictions")),
        ];
        let members = |(group, heading)| {
            let results: Vec<_> =
                self.results.iter().filter(|result| result.group.as_deref() == group).collect();
            (!results.is_empty()).then_some((heading, results))
        };
        headings.into_iter().filter_map(members).collect()
    }

    /// The titles of the cells of [`Self::outcome`].
    pub(crate) fn outcome_header(&self) -> Vec<&str> {
        let objective = self.model.objective.as_str();
        let titles = [
            "selector", "accepted", objective, "revoked", "played", "trials", "ratio", "proven",
            "req/s",
        ];
        [&titles[..], &Latency::COLUMNS].concat()
    }

    /// How one selector did, as cells of a table. A figure from one random trial follows `rough`.
    pub(crate) fn outcome(&self, result: &SelectorResult, rough: &str) -> Vec<String> {
        let estimate = |interval: Interval| match result.is_one_random_trial() {
            true => format!("{rough}{}", text::significant(interval.mean.get(), 3)),
            false => interval.to_string(),
        };
        let played = |time: Interval| match self.trace.in_seconds {
            true => text::significant(time.mean.get() / 3600.0, 3) + " h",
            false => time.to_string(),
        };
        let cells = [
            Some(result.selector.clone()),
            Some(estimate(result.accepted)),
            (self.model.objective != "count").then(|| estimate(result.value)),
            result.revoked.map(estimate),
            result.revoked_after_playing.map(played),
            (!result.exact).then(|| text::grouped(result.trials)),
            result.ratio.map(|ratio| ratio.to_string()),
            result.proven_ratio.map(|ratio| format!("≤ {}", text::significant(ratio, 3))),
            (result.requests_per_second > 0.0).then(|| text::rate(result.requests_per_second)),
        ];
        cells.into_iter().chain(result.latency_ns.cells()).map(Option::unwrap_or_default).collect()
    }

    /// The notes on revoking and on the predictions, where they apply.
    pub(crate) fn group_notes(&self) -> Vec<String> {
        let revoked = "accepted leaves out the revoked; played is the time that they had run when they were cut off.";
        let revoked =
            self.results.iter().any(|result| result.revoked.is_some()).then(|| revoked.into());
        revoked
            .into_iter()
            .chain(self.predictions.iter().flat_map(Predictions::sentences))
            .collect()
    }

    /// How each selector responds at an offered rate. It is empty if none was offered or searched
    /// for.
    fn open_loop_table(&self) -> String {
        if self.results.iter().all(|it| it.open_loop.is_none() && it.highest_rate.is_none()) {
            return String::new();
        }
        let row = |result: &SelectorResult| {
            let open_loop = result.open_loop.as_ref();
            let offered = open_loop.map(|it| text::rate(it.offered_per_second));
            let held = open_loop.map(|it| match it.held {
                true => "yes".into(),
                false => format!("NO, only {}/s", text::rate(it.achieved_per_second)),
            });
            let responses = open_loop.map(|it| it.response_ns.cells()).unwrap_or_default();
            let highest = result.highest_rate.as_ref().map(HighestRate::text);
            let cells = [Some(result.selector.clone()), offered, held].into_iter().chain(responses);
            cells.chain([highest]).map(Option::unwrap_or_default).collect()
        };
        let header = [&["selector", "offered/s", "held"][..], &Latency::COLUMNS, &["highest rate"]];
        let table = Table::new(&header.concat(), self.results.iter().map(row)).full_text();
        format!("\nResponse, from each request's intended arrival:\n\n{table}")
    }

    /// Names the parameters by which a selector knew something of later requests.
    pub(crate) fn hindsight_note(&self) -> Option<String> {
        let mut groups: Vec<(String, Vec<&str>)> = Vec::new();
        for result in self.results.iter().filter(|result| !result.from_whole_trace.is_empty()) {
            let keys = result.from_whole_trace.iter();
            let values =
                keys.filter_map(|key| Some(format!("{key}={}", result.parameters.get(key)?)));
            let values = values.collect::<Vec<_>>().join(",");
            match groups.iter_mut().find(|(known, _)| *known == values) {
                Some((_, selectors)) => selectors.push(&result.selector),
                None => groups.push((values, vec![&result.selector])),
            }
        }
        let groups: Vec<_> = groups
            .iter()
            .map(|(values, names)| format!("{values} ({})", names.join(", ")))
            .collect();
        (!groups.is_empty()).then(|| format!("Taken from the whole trace: {}.", groups.join("; ")))
    }

    fn notes(&self) -> Message {
        let mut notes = Message::default();
        if self.optimum.is_some() {
            notes +=
                "The ratio is the optimum over the selector's expected result: lower is better.\n";
        }
        if self.results.iter().any(|result| !result.exact && result.trials > 1) {
            notes += "± is a 95% confidence interval over the trials.\n";
        }
        if self.results.iter().any(SelectorResult::is_one_random_trial) {
            notes += "~ marks a single trial of a randomised selector; ";
            notes += message!(setting("trials"), " gives an interval.\n");
        }
        for note in self.group_notes().into_iter().chain(self.hindsight_note()) {
            notes += printable(&note) + "\n";
        }
        let overhead = text::duration(self.clock_overhead_ns.round());
        message!(
            notes,
            "Latencies are of sampled single decisions, with {overhead} of clock overhead.\n"
        )
    }
}

impl SelectorResult {
    /// Whether its figures come from a single trial that drew on chance, and so have no interval.
    fn is_one_random_trial(&self) -> bool {
        !self.exact && self.trials == 1
    }
}

impl HighestRate {
    pub(crate) fn text(&self) -> String {
        let rate = self.requests_per_second.map_or("none".into(), |rate| text::rate(rate) + "/s");
        format!("{rate} at p99 ≤ {}", text::duration(self.p99_ns as f64))
    }
}
