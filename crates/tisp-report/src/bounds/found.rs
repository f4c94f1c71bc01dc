//! The trace that a search found.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::BoundsRow;
use crate::text;

/// In a terminal, a trace of more ticks than this is drawn to scale, and no longer tick by tick.
const MAX_COLUMNS: u64 = 48;

/// A request of the trace that a search found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct FoundRequest {
    /// The start and end of each segment. The trace begins at 0.
    pub segments: Vec<(u64, u64)>,
    /// The probability that the selector ends up with it.
    pub chance: f64,
    /// Whether it is in one optimal schedule.
    pub optimal: bool,
}

impl FoundRequest {
    /// How often the selector takes it, such as `66.7%`.
    pub(crate) fn chance_text(&self) -> String {
        text::trimmed(100.0 * self.chance, 3) + "%"
    }

    /// Its segments as bars, where a column is this many `ticks`.
    fn bars(&self, ticks: u64, columns: u64) -> String {
        let is_covered = |column: u64| {
            let covers = |&(start, end): &(u64, u64)| {
                (start / ticks..(end / ticks).max(start / ticks + 1)).contains(&column)
            };
            self.segments.iter().any(covers)
        };
        (0..columns).map(|column| if is_covered(column) { '━' } else { '·' }).collect()
    }
}

impl BoundsRow {
    pub(crate) const SEARCH_NOTE: &str = "A search's ratio is only a lower bound on the selector's \
        worst case: a trace that it did not try may be worse.";
    pub(crate) const FOUND_HEADER: [&str; 4] = ["request", "segments", "optimum", "accepted"];

    /// What the search achieved, in a sentence without its full stop.
    pub(crate) fn found_summary(&self) -> String {
        let Self { adversary, selector, ratio_range, requests, optimum, accepted, .. } = self;
        let (requests, accepted) =
            (text::counted(*requests, "request"), text::trimmed(*accepted, 4));
        format!(
            "{adversary} forces {ratio_range} on {selector} with {requests}: the optimum is \
             {optimum}, and it expects {accepted}"
        )
    }

    /// The cells under [`Self::FOUND_HEADER`], in the order of arrival.
    pub(crate) fn found_rows(&self) -> impl Iterator<Item = Vec<String>> {
        self.found.iter().enumerate().map(|(id, request)| {
            let segments = request.segments.iter().map(|(start, end)| format!("[{start}, {end})"));
            vec![
                id.to_string(),
                segments.collect::<Vec<_>>().join(" "),
                if request.optimal { "yes".into() } else { String::new() },
                request.chance_text(),
            ]
        })
    }

    /// The trace, drawn for a terminal.
    pub(super) fn found_text(&self) -> String {
        let ends = self.found.iter().flat_map(|request| &request.segments).map(|&(_, end)| end);
        let span = ends.max().unwrap_or(0).max(1);
        let ticks = span.div_ceil(MAX_COLUMNS);
        let rows = self.found_rows().zip(&self.found).map(|(mut cells, request)| {
            cells.insert(1, request.bars(ticks, span.div_ceil(ticks)));
            cells
        });
        let mut header = Self::FOUND_HEADER.to_vec();
        header.insert(1, "time");
        format!(
            "{}.\n\n{}\n",
            text::printable(&self.found_summary()),
            text::table(&header, 4, rows)
        )
    }
}
