//! What a reader understood of a file, as it is saved and in sentences.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tisp_core::{Message, message};

use crate::{
    SavedMessage,
    stats::{LabelledLine, line},
    text::{counted, grouped, printable},
};

/// The role in `columns` that names the product which wrote the file.
const PRODUCT: &str = "product";
/// The role in `columns` that says how downloads were joined, as an `explanation` does at length.
const HITS: &str = "hits";

/// What a reader understood. The phrases are for people, and may be reworded.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Understood")]
pub struct ReadingSummary {
    /// The format, as `format` names it.
    pub format: String,
    /// `gzip` or `zstd`.
    pub compression: Option<String>,
    /// The encoding of a text format.
    pub encoding: Option<String>,
    /// The separator of a table, in words.
    pub separator: Option<String>,
    /// The columns used.
    pub columns: Vec<ColumnUse>,
    /// The columns not used.
    pub ignored_columns: Vec<String>,
    /// How times were read, in words.
    pub time_unit: String,
    /// The rows left out.
    pub skips: Vec<Tally>,
    /// What was merged or otherwise adjusted, and kept.
    pub merges: Vec<Tally>,
    /// What the user should check.
    pub warnings: Vec<SavedMessage>,
    /// The viewers whom the server turned away. They are not among the requests.
    #[serde(default)]
    pub refused: u64,
    /// What a row was taken to be, and how rows became requests, in whole sentences.
    #[serde(default)]
    pub explanation: Vec<String>,
    /// The files in folders and archives that were not read.
    #[serde(default)]
    pub passed_over: Vec<PassedOver>,
}

/// A file that was not read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct PassedOver {
    /// Its path.
    pub file: String,
    /// What it is, in words.
    pub reason: String,
}

/// What a column was read as.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ColumnUse {
    /// Such as `start`.
    pub role: String,
    /// Its name in the file.
    pub column: String,
}

/// How often something happened to the rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Tally {
    /// Why, in words.
    pub reason: SavedMessage,
    /// At least 1.
    pub count: u64,
}

impl ReadingSummary {
    /// How the file was understood, in sentences that are safe to print.
    pub(crate) fn sentences(&self) -> Vec<Message> {
        let times = (!self.time_unit.is_empty()).then(|| format!("Times are {}.", self.time_unit));
        let opening = [self.format_sentence()].into_iter().chain(times);
        let passed_over = self.passed_over.iter().map(|PassedOver { file, reason }| {
            format!("{file} was passed over, since it is {reason}.")
        });
        let safe = |sentence: String| Message::from(printable(&sentence));
        let understood = opening.chain(self.explanation.iter().cloned()).map(safe);
        understood.chain(self.skips_sentence()).chain(passed_over.map(safe)).collect()
    }

    fn format_sentence(&self) -> String {
        let mut text = format!("The input is {}", format_in_words(&self.format));
        let product = self.columns.iter().find(|used| used.role == PRODUCT);
        text.extend(product.map(|product| format!(" from {}", product.column)));
        text.extend(self.encoding.iter().map(|encoding| format!(", in {encoding}")));
        text.extend(self.separator.iter().map(|name| format!(", with {name} as its separator")));
        text.extend(self.compression.iter().map(|name| format!(", compressed with {name}")));
        text + "."
    }

    fn skips_sentence(&self) -> Option<Message> {
        let reasons = self.skips.iter().map(Tally::text).reduce(|a, b| message!(a, "; ", b))?;
        let rows = self.skips.iter().map(|skip| skip.count).fold(0, u64::saturating_add);
        let verb = if rows == 1 { "was" } else { "were" };
        Some(message!(counted(rows, "row"), " {verb} left out (", reasons, ")."))
    }

    /// What the sentences do not say: the use of each column, and the adjustments.
    pub(crate) fn details(&self) -> Vec<LabelledLine> {
        let is_told = |role: &str| role == PRODUCT || role == HITS && !self.explanation.is_empty();
        let columns = self.columns.iter().filter(|used| !is_told(&used.role));
        let mut lines: Vec<_> = columns
            .map(|used| line("columns", format!("{}: {}", used.role, used.column)))
            .collect();
        if !self.ignored_columns.is_empty() {
            lines.push(line("not used", self.ignored_columns.join(", ")));
        }
        lines.extend(self.adjustments());
        lines
    }

    /// A line for each reason for which rows were skipped or adjusted.
    pub(crate) fn tallies(&self) -> impl Iterator<Item = LabelledLine> {
        self.skips.iter().map(|tally| ("skipped", tally.text())).chain(self.adjustments())
    }

    fn adjustments(&self) -> impl Iterator<Item = LabelledLine> {
        self.merges.iter().map(|tally| ("adjusted", tally.text()))
    }
}

impl Tally {
    fn text(&self) -> Message {
        message!(self.reason.printable(), ": ", grouped(self.count))
    }
}

/// What a file of the format with this `name` is.
fn format_in_words(name: &str) -> String {
    let words = match name {
        "csv" => "a CSV table",
        "json" => "JSON",
        "parquet" => "a Parquet table",
        "netflix" => "Netflix's viewing activity",
        "actions" => "a list of Lancaster's Video-on-Demand events",
        "bed" => "a BED file",
        "swf" => "a list of jobs in the Standard Workload Format",
        "dimacs" => "a DIMACS graph",
        "tisp" => "a .tisp trace",
        "access-log" => "a log of lines",
        "w3c" => "a W3C extended log",
        "jellyfin" => "a backup of Jellyfin's Playback Reporting",
        "xlsx" => "an Excel workbook",
        "table" => "a data frame",
        _ => return format!("in the format {name}"),
    };
    words.into()
}
