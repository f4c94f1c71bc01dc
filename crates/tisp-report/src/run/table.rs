//! A run, for a terminal.

use super::{RunReport, SelectorResult};
use crate::{
    Latency,
    text::{self, printable},
};

/// A heading, and the cell of each selector that has one.
type Column<'a> = (&'a str, &'a dyn Fn(&SelectorResult) -> Option<String>);

impl RunReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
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
        let tables = self.groups().into_iter().map(|(heading, part)| {
            heading.map(|heading| format!("{heading}:\n\n")).unwrap_or_default()
                + &part.outcome_table()
        });
        text + &tables.collect::<Vec<_>>().join("\n")
            + &self.open_loop_table()
            + "\n"
            + &self.notes()
    }

    /// A copy for each group of selectors that has any, with its heading.
    pub(crate) fn groups(&self) -> Vec<(Option<&'static str>, Self)> {
        let headings = [
            (None, None),
            (Some("revoking"), Some("Selectors that may revoke")),
            (Some("predicted"), Some("Selectors that take predictions")),
        ];
        let part = |(group, heading)| {
            let mut part = self.clone();
            part.results.retain(|result| result.group.as_deref() == group);
            (!part.results.is_empty()).then_some((heading, part))
        };
        headings.into_iter().filter_map(part).collect()
    }

    fn outcome_table(&self) -> String {
        let estimate = |result: &SelectorResult, interval: &crate::Interval| match result.trials {
            _ if result.exact => interval.to_string(),
            1 => format!("~{}", text::significant(interval.mean.get(), 3)),

            _ => interval.to_string(),
        };
        let objective = self.model.objective.as_str();
        self.table(&[
            ("accepted", &|result| Some(estimate(result, &result.accepted))),
            (&printable(objective), &|result| {
                (objective != "count").then(|| estimate(result, &result.value))
            }),
            ("revoked", &|result| Some(estimate(result, result.revoked.as_ref()?))),
            ("played", &|result| Some(self.played(result.revoked_after_playing.as_ref()?))),
            ("trials", &|result| (!result.exact).then(|| text::grouped(result.trials))),
            ("ratio", &|result| result.ratio.map(|ratio| ratio.to_string())),
            ("proven", &|result| {
                result.proven_ratio.map(|ratio| format!("≤ {}", text::significant(ratio, 3)))
            }),
            ("req/s", &|result| {
                (result.requests_per_second > 0.0).then(|| text::rate(result.requests_per_second))
            }),
            ("p50", &|result| cell(&result.latency_ns, |latency| latency.p50)),
            ("p99", &|result| cell(&result.latency_ns, |latency| latency.p99)),
            ("p99.9", &|result| cell(&result.latency_ns, |latency| latency.p999)),
            ("max", &|result| cell(&result.latency_ns, |latency| latency.max)),
        ])
    }

    pub(crate) fn played(&self, time: &crate::Interval) -> String {
        if self.trace.in_seconds {
            text::significant(time.mean.get() / 3600.0, 3) + " h"
        } else {
            time.to_string()
        }
    }

    /// What is to be said of revoking and of the predictions.
    pub(crate) fn group_notes(&self) -> Vec<String> {
        let revoked = "accepted leaves out the revoked; played is the time that they had run when they were cut off.";
        let revoked =
            self.results.iter().any(|result| result.revoked.is_some()).then(|| revoked.into());
        revoked.into_iter().chain(self.predictions.iter().flat_map(|own| own.sentences())).collect()
    }

    fn open_loop_table(&self) -> String {
        if self
            .results
            .iter()
            .all(|result| result.open_loop.is_none() && result.highest_rate.is_none())
        {
            return String::new();
        }
        let response =
            |result: &SelectorResult, pick| cell(&result.open_loop.as_ref()?.response_ns, pick);
        let table = self.table(&[
            ("offered/s", &|result| {
                Some(text::rate(result.open_loop.as_ref()?.offered_per_second))
            }),
            ("held", &|result| {
                let open_loop = result.open_loop.as_ref()?;
                Some(match open_loop.held {
                    true => "yes".into(),
                    false => format!("NO, only {}/s", text::rate(open_loop.achieved_per_second)),
                })
            }),
            ("p50", &|result| response(result, |latency| latency.p50)),
            ("p99", &|result| response(result, |latency| latency.p99)),
            ("p99.9", &|result| response(result, |latency| latency.p999)),
            ("max", &|result| response(result, |latency| latency.max)),
            ("highest rate", &|result| {
                let highest = result.highest_rate.as_ref()?;
                let rate = highest
                    .requests_per_second
                    .map_or("none".into(), |rate| text::rate(rate) + "/s");
                Some(format!("{rate} at p99 ≤ {}", text::duration(highest.p99_ns as f64)))
            }),
        ]);
        format!("\nResponse, from each request's intended arrival:\n\n{table}")
    }

    /// The table of the selectors and of those `columns` that are not empty.
    fn table(&self, columns: &[Column<'_>]) -> String {
        let is_used =
            |(_, cell): &&Column<'_>| self.results.iter().any(|result| cell(result).is_some());
        let columns: Vec<_> = columns.iter().filter(is_used).collect();
        let header: Vec<_> =
            ["selector"].into_iter().chain(columns.iter().map(|(name, _)| *name)).collect();
        let row = |result: &SelectorResult| {
            let cells = columns.iter().map(|(_, cell)| cell(result).unwrap_or_default());
            [result.selector.clone()].into_iter().chain(cells).collect()
        };
        text::table(&header, 1, self.results.iter().map(row))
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

    fn notes(&self) -> String {
        let mut notes = String::new();
        if self.optimum.is_some() {
            notes +=
                "The ratio is the optimum over the selector's expected result: lower is better.\n";
        }
        if self.results.iter().any(|result| !result.exact && result.trials > 1) {
            notes += "± is a 95% confidence interval over the trials.\n";
        }
        if self.results.iter().any(|result| !result.exact && result.trials == 1) {
            notes +=
                "~ marks a single trial of a randomised selector; ‹trials› gives an interval.\n";
        }
        notes.extend(self.group_notes().into_iter().map(|note| note + "\n"));
        notes.extend(self.hindsight_note().map(|note| printable(&note) + "\n"));
        let overhead = text::duration(self.clock_overhead_ns.round());
        notes
            + &format!(
                "Latencies are of sampled single decisions, with {overhead} of clock overhead.\n"
            )
    }
}

fn cell(latency: &Latency, pick: fn(&Latency) -> u64) -> Option<String> {
    (latency.samples > 0).then(|| text::duration(pick(latency) as f64))
}
