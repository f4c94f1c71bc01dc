//! A sweep in words and tables, for a terminal and for its page.

use tisp_core::{Message, message};

use super::{SelectorSummary, SweepReport};
use crate::text::{self, Table, counted, percent, printable};

/// With more cells than this, a terminal shows only the summary.
const MAX_PRINTED_CELLS: usize = 48;
const MAX_PRINTED_FAILURES: usize = 20;

impl SweepReport {
    pub(crate) const SUMMARY_HEADER: [&str; 8] =
        ["selector", "cells", "accepted", "mean ratio", "worst ratio", "req/s", "p50", "p99"];
    pub(crate) const CELL_HEADER: [&str; 7] =
        ["input", "selector", "seed", "capacity", "accepted", "optimum", "ratio"];
    pub(crate) const RATIO_NOTE: &str = "A ratio is the optimum over the selector's result: \
        lower is better. Means of ratios are geometric.";
    pub(crate) const TIMING_NOTE: &str =
        "Cells share the cores, so their timings are not comparable with those of tisp run.";

    /// The report for a terminal.
    pub fn text(&self) -> Message {
        let mut text = format!("{}: {}\n\n", printable(&self.grid.name), printable(&self.scope()));
        let by_parameter = Table::new(&Self::BY_PARAMETER_HEADER, self.by_parameter_rows());
        if !by_parameter.rows.is_empty() {
            text += &format!("{}\n\n{}\n", Self::BY_PARAMETER_NOTE, by_parameter.text());
        } else if (1..=MAX_PRINTED_CELLS).contains(&self.cells().count()) {
            text += &(text::table(&Self::CELL_HEADER, 2, self.cell_rows()) + "\n");
        }
        text += &self.by_error_text();
        text += &text::table(&Self::SUMMARY_HEADER, 1, self.summary_rows());
        text += &format!("\n{}\n{}\n", Self::RATIO_NOTE, Self::TIMING_NOTE);
        text.extend(self.attack_notes().take(MAX_PRINTED_FAILURES).map(|it| printable(&it) + "\n"));
        let mut text = Message::from(text);
        for (point, cell) in self.failures().take(MAX_PRINTED_FAILURES) {
            text += message!("FAILED ", cell.describe(point), "\n");
        }
        if let more @ 1.. = self.failures().skip(MAX_PRINTED_FAILURES).count() {
            text += format!("… and {more} more; the CSV and the JSON name them all\n");
        }
        message!(text, "\n", printable(&self.answer()), "\n")
    }

    /// What the result covers.
    pub(crate) fn scope(&self) -> String {
        let cells = counted((self.points.len() * self.grid.selectors.len()) as u64, "cell");
        let shard = self.shard.map(|shard| format!(" of shard {shard}")).unwrap_or_default();
        let pinned = if self.grid.pinned { ", pinned" } else { "" };
        format!("{cells}{shard}, objective {}{pinned}", self.grid.objective)
    }

    /// The result in a sentence.
    pub(crate) fn answer(&self) -> String {
        let failed = match self.failures().count() {
            0 => String::new(),
            count => format!("; {} failed", counted(count as u64, "cell")),
        };
        // Only those with the most cells compete, or one could win by failing on the hard ones.
        let most_cells = self.summaries.iter().map(|summary| summary.cells).max().unwrap_or(0);
        let rivals: Vec<_> = self.summaries.iter().filter(|s| s.cells == most_cells).collect();
        let best = rivals.iter().min_by(|a, b| a.badness().total_cmp(&b.badness()));
        let Some((best, share)) = best.and_then(|best| Some((best, best.accepted_share?))) else {
            return format!("No cell has a result{failed}.");
        };
        let lead = match rivals.iter().filter(|rival| rival.badness() == best.badness()).count() {
            _ if rivals.len() == 1 => "",
            1 if best.mean_ratio.is_some() => " does best: it",
            1 => " takes the most: it",
            _ => " shares the lead: it",
        };
        let ratio = best.mean_ratio.map(|ratio| format!(", at a mean ratio of {ratio}"));
        format!(
            "Over {}, {}{lead} accepts {} of the requests on average{}{failed}.",
            counted(most_cells, "grid point"),
            best.selector,
            percent(share),
            ratio.unwrap_or_default(),
        )
    }

    pub(crate) fn summary_rows(&self) -> impl Iterator<Item = Vec<String>> {
        self.summaries.iter().map(|summary| {
            let [p50, p99, ..] = summary.latency_ns.cells();
            let cells = [
                Some(summary.selector.clone()),
                Some(text::grouped(summary.cells)),
                summary.accepted_share.map(percent),
                summary.mean_ratio.map(|ratio| ratio.to_string()),
                summary.worst_ratio.map(|ratio| ratio.to_string()),
                summary.requests_per_second.map(text::rate),
                p50,
                p99,
            ];
            cells.map(Option::unwrap_or_default).into()
        })
    }

    pub(crate) fn cell_rows(&self) -> impl Iterator<Item = Vec<String>> {
        self.cells().map(|(point, result)| {
            vec![
                point
                    .prediction_error
                    .map_or(point.input.clone(), |error| format!("{}, error {error}", point.input)),
                result.selector.clone(),
                point.seed.to_string(),
                point.capacity.to_string(),
                result.accepted.to_string(),
                point.optimum_of(result).map(|optimum| optimum.to_string()).unwrap_or_default(),
                result.ratio.map(|ratio| ratio.to_string()).unwrap_or_default(),
            ]
        })
    }
}

impl SelectorSummary {
    /// What selectors are ranked by, lowest first: the mean ratio or, without one, the share
    /// declined.
    fn badness(&self) -> f64 {
        match self.mean_ratio {
            Some(ratio) => ratio.high.unwrap_or(f64::INFINITY),
            None => -self.accepted_share.unwrap_or(0.0),
        }
    }
}
