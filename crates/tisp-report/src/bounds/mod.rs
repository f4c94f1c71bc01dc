//! The result of `tisp bounds`.

mod found;
mod table_1;

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tisp_core::{Message, message, setting};

pub use self::found::FoundRequest;
use crate::{run::Ratio, text};

/// The result of `tisp bounds`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct BoundsReport {
    /// The cells of the paper's Table 1. There are none if adversaries were named.
    pub cells: Vec<BoundsCell>,
    /// The adversaries against which all selectors are shown side by side.
    pub overview: Vec<String>,
    /// Each adversary against each selector.
    pub rows: Vec<BoundsRow>,
    /// Whether the text goes on from Table 1 to the rows behind it.
    #[serde(skip)]
    pub shows_details: bool,
}

/// A class of inputs for one problem, and the rows that measure it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct BoundsCell {
    /// The class, such as `two lengths`.
    pub inputs: String,
    /// `ISP`, `2-ISP` or `t-ISP`.
    pub problem: String,
    /// The paper's lower bound, as a formula.
    pub lower: String,
    /// Its upper bound, where it has one.
    pub upper: Option<String>,
    /// Where the paper has the lower bound, such as `Thm 5`. It may be empty.
    #[serde(default)]
    pub lower_source: String,
    /// The same for the upper bound.
    #[serde(default)]
    pub upper_source: String,
    /// The adversaries of its rows.
    pub adversaries: Vec<String>,
    /// The selectors of its rows.
    pub selectors: Vec<String>,
}

/// One adversary against one selector.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct BoundsRow {
    /// The adversary, with its settings.
    pub adversary: String,
    /// The selector, with its settings.
    pub selector: String,
    /// `revoking` or `predicted`, if the selector may do what the paper's model forbids.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// The length of the trace.
    pub requests: u64,
    /// t: the most segments in one of its requests.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_segments: Option<u64>,
    /// Δ: the longest length that the adversary may use, over the shortest.
    pub delta: f64,
    /// The trace's optimum, or its mean over the adversary's draws.
    pub optimum: f64,
    /// The expected number of accepted requests.
    pub accepted: f64,
    /// Whether every outcome was run, so that there is no sampling error.
    pub exact: bool,
    /// The trials behind the expectation. 1 if it is exact.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trials: Option<u64>,
    /// The optimum over the expectation. `null` stands for an unbounded ratio.
    pub ratio: Option<f64>,
    /// The 95% confidence interval of the ratio.
    pub ratio_range: Ratio,
    /// The lower bound as the paper states it. `null` if it is for deterministic selectors only,
    /// and this one is not, or if this one revokes or takes predictions.
    pub proven_lower: Option<f64>,
    /// What the adversary is proven to force with these settings. The ratio is held to this.
    pub guaranteed: Option<f64>,
    /// The selector's proven ratio. `null` if the trace does not meet the conditions of a proof.
    pub proven_upper: Option<f64>,
    /// Whether the theorems allow the ratio.
    pub verdict: BoundsVerdict,
    /// The trace in the order of arrival, if a search found it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub found: Vec<FoundRequest>,
}

/// Where a ratio lies, allowing for its error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum BoundsVerdict {
    /// Between the bounds.
    Consistent,
    /// Below what the adversary guarantees.
    BelowLowerBound,
    /// Above the selector's proven ratio.
    AboveUpperBound,
}

const NOTES: &str = "\
forced is the optimum over the expected number accepted: exact, or else a 95% interval.
lower is the paper's bound for the adversary; upper is the selector's, where the trace meets its conditions.
";

/// A heading, and the value of a row under it.
type RecordColumn = (&'static str, fn(&BoundsRow) -> Option<String>);

const RECORD_COLUMNS: [RecordColumn; 16] = [
    ("adversary", |row| Some(row.adversary.clone())),
    ("selector", |row| Some(row.selector.clone())),
    ("requests", |row| Some(row.requests.to_string())),
    ("max_segments", |row| Some(row.max_segments?.to_string())),
    ("delta", |row| Some(row.delta.to_string())),
    ("optimum", |row| Some(row.optimum.to_string())),
    ("accepted", |row| Some(row.accepted.to_string())),
    ("exact", |row| Some(row.exact.to_string())),
    ("trials", |row| Some(row.trials?.to_string())),
    ("ratio", |row| Some(row.ratio.unwrap_or(f64::INFINITY).to_string())),
    ("ratio_low", |row| Some(row.ratio_range.low.unwrap_or(f64::INFINITY).to_string())),
    ("ratio_high", |row| Some(row.ratio_range.high.unwrap_or(f64::INFINITY).to_string())),
    ("proven_lower", |row| Some(row.proven_lower?.to_string())),
    ("guaranteed", |row| Some(row.guaranteed?.to_string())),
    ("proven_upper", |row| Some(row.proven_upper?.to_string())),
    ("verdict", |row| Some(serde_json::to_value(row.verdict).ok()?.as_str()?.into())),
];

impl BoundsReport {
    /// The report for a terminal.
    pub fn text(&self) -> Message {
        if self.cells.is_empty() {
            return message!(self.details_text(), self.verdict_text());
        }
        let details = match self.shows_details {
            true => message!("\n", self.details_text()),
            false => message!(setting("details"), " shows every measurement.\n"),
        };
        message!(self.table_1_text(), "\n", Self::TABLE_1_NOTE, "\n", details, self.verdict_text())
    }

    /// The header, and then each row with all its digits, for other programs.
    pub fn records(&self) -> Vec<Vec<String>> {
        let header = RECORD_COLUMNS.map(|(name, _)| name.into()).into();
        let record = |row| RECORD_COLUMNS.map(|(_, value)| value(row).unwrap_or_default()).into();
        [header].into_iter().chain(self.rows.iter().map(record)).collect()
    }

    /// The rows whose traces a search found.
    pub(crate) fn searches(&self) -> impl Iterator<Item = &BoundsRow> {
        self.rows.iter().filter(|row| !row.found.is_empty())
    }

    fn details_text(&self) -> String {
        let mut text = self.main_table() + "\n";
        if !self.overview.is_empty() {
            let (header, rows) = self.overview_table();
            let table = text::table(&header, 1, rows);
            text += &format!("The ratio forced on every selector:\n\n{table}\n");
        }
        text.extend(self.searches().map(BoundsRow::found_text));
        text += NOTES;
        text.extend(self.searches().next().map(|_| format!("{}\n", BoundsRow::SEARCH_NOTE)));
        text
    }

    fn verdict_text(&self) -> String {
        let mut text = String::new();
        if self.rows.iter().any(|row| row.group.is_some()) {
            text +=
                "No lower bound of the paper binds a selector that revokes or takes predictions.\n";
        }
        let contradictions = self.contradictions();
        for contradiction in &contradictions {
            text += &format!("CONTRADICTION: {}\n", text::printable(contradiction));
        }
        if contradictions.is_empty() {
            let measurements = text::counted(self.rows.len() as u64, "measurement");
            text += &format!("No theorem is contradicted in {measurements}.\n");
        }
        text
    }

    /// A sentence for each row that breaks a bound.
    pub fn contradictions(&self) -> Vec<String> {
        self.rows.iter().filter_map(BoundsRow::contradiction).collect()
    }

    fn row(&self, adversary: &str, selector: &str) -> Option<&BoundsRow> {
        self.rows.iter().find(|row| row.adversary == adversary && row.selector == selector)
    }

    /// The rows that measure `cell`, selector by selector.
    pub(crate) fn rows_of(&self, cell: &BoundsCell) -> impl Iterator<Item = &BoundsRow> {
        cell.selectors.iter().flat_map(|selector| {
            cell.adversaries.iter().filter_map(|adversary| self.row(adversary, selector))
        })
    }

    fn main_table(&self) -> String {
        let mut lines = Vec::new();
        for cell in &self.cells {
            lines.push(vec![cell.to_string()]);
            lines.extend(self.rows_of(cell).map(|row| row.line("  ")));
        }
        if self.cells.is_empty() {
            lines.extend(self.rows.iter().map(|row| row.line("")));
        }
        text::table(&["adversary", "selector", "Δ", "lower", "forced", "upper"], 2, lines)
    }

    /// The header and rows of a table with the ratio that each adversary forces on each selector.
    pub(crate) fn overview_table(&self) -> (Vec<&str>, Vec<Vec<String>>) {
        let adversaries = || self.overview.iter().map(String::as_str);
        let line = |selector: &String| {
            let rows = adversaries().map(|adversary| self.row(adversary, selector));
            let ratios = rows.map(|row| row.map(BoundsRow::rounded_ratio).unwrap_or_default());
            [selector.clone()].into_iter().chain(ratios).collect()
        };
        // Every selector meets the first adversary, so its rows name them all.
        let of_first = self.rows.iter().filter(|row| Some(&row.adversary) == self.overview.first());
        let header = ["selector"].into_iter().chain(adversaries()).collect();
        (header, of_first.map(|row| line(&row.selector)).collect())
    }
}

impl fmt::Display for BoundsCell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { inputs, problem, lower, .. } = self;
        match &self.upper {
            Some(upper) if upper == lower => write!(f, "{problem}, {inputs}: {lower}"),
            Some(upper) => write!(f, "{problem}, {inputs}: {lower} to {upper}"),
            None => write!(f, "{problem}, {inputs}: at least {lower}"),
        }
    }
}

impl BoundsRow {
    /// A sentence on the bound that it breaks, if it breaks one.
    pub fn contradiction(&self) -> Option<String> {
        let (side, bound) = match self.verdict {
            BoundsVerdict::Consistent => return None,
            BoundsVerdict::BelowLowerBound => ("below its guarantee of", self.guaranteed),
            BoundsVerdict::AboveUpperBound => ("above the proven", self.proven_upper),
        };
        let (Self { adversary, selector, ratio_range, .. }, bound) = (self, bound_text(bound));
        Some(format!("{adversary} forces {ratio_range} on {selector}, {side} {bound}"))
    }

    fn delta_text(&self) -> String {
        match self.delta {
            ..1e4 => text::trimmed(self.delta, 3),
            _ => format!("{:.1e}", self.delta),
        }
    }

    /// The n, t and Δ of its trace.
    fn sizes(&self) -> String {
        let t = self.max_segments.map(|t| format!(" t={t}")).unwrap_or_default();
        format!("n={}{t} Δ={}", self.requests, self.delta_text())
    }

    fn line(&self, indent: &str) -> Vec<String> {
        vec![
            format!("{indent}{}", self.adversary),
            self.selector.clone(),
            self.delta_text(),
            bound_text(self.proven_lower),
            self.ratio_range.to_string(),
            bound_text(self.proven_upper),
        ]
    }

    fn rounded_ratio(&self) -> String {
        let sign = if self.exact { "" } else { "~" };
        self.ratio.map_or("∞".into(), |ratio| format!("{sign}{}", text::significant(ratio, 3)))
    }
}

/// A bound to three digits. It is empty if there is none.
fn bound_text(bound: Option<f64>) -> String {
    bound.map(|bound| text::trimmed(bound, 3)).unwrap_or_default()
}
