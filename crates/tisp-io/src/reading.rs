//! The account of what a reader understood.

use tisp_core::{Message, TimeZone};

use crate::Format;

/// What was understood of an input, so that a misreading shows at once.
///
/// Column names are the user's text. The other strings are safe to print.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    /// The format.
    pub format: Format,
    /// Whether it was a data frame, and so in no file format.
    pub is_frame: bool,
    /// `gzip`, `zstd` or `zip`.
    pub compression: Option<&'static str>,
    /// The encoding of a text format, such as `UTF-8`.
    pub encoding: Option<&'static str>,
    /// The separator of a table, in words, such as `semicolon`.
    pub separator: Option<&'static str>,
    /// The columns used, each after its role: `("start", "check_in")`. The product, its implied
    /// settings and the filters stand here too, as in `("product", "Icecast")`.
    pub columns: Vec<(&'static str, String)>,
    /// The columns not used.
    pub ignored_columns: Vec<String>,
    /// How times were read, in words, such as `dates (day first) in Europe/Lisbon`.
    pub time_unit: String,
    /// The order of arrival, in words, such as `by arrival time`.
    pub order: String,
    /// Whether a setting chose that order.
    pub is_order_chosen: bool,
    /// The unit of the demands, such as `kbit/s`, if the reader knows it from more than a name.
    pub demand_unit: Option<&'static str>,
    /// The rows left out.
    pub skips: Vec<Count>,
    /// What was merged or otherwise adjusted, and kept.
    pub merges: Vec<Count>,
    /// What the user should check. Each names its remedy.
    pub warnings: Vec<Message>,
    /// The statement of the growth model, under `grow`.
    pub growth: Option<String>,
    /// The zone that `timezone` names, in which reports show times.
    pub zone: Option<TimeZone>,
}

/// How often something happened, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count {
    /// A phrase such as `zero length`.
    pub reason: &'static str,
    /// At least 1.
    pub count: u64,
}

impl Reading {
    /// The rows left out, for all reasons together.
    pub fn skipped(&self) -> u64 {
        self.skips.iter().map(|skip| skip.count).sum()
    }

    pub(crate) fn count_skip(&mut self, reason: &'static str) {
        add(&mut self.skips, reason, 1);
    }

    /// Adds to `columns`, once.
    pub(crate) fn note(&mut self, role: &'static str, text: &str) {
        if !self.columns.iter().any(|known| known.0 == role && known.1 == text) {
            self.columns.push((role, text.into()));
        }
    }

    pub(crate) fn count_merges(&mut self, reason: &'static str, count: usize) {
        if count > 0 {
            add(&mut self.merges, reason, count as u64);
        }
    }

    /// Adds a warning, once.
    pub(crate) fn warn(&mut self, warning: impl Into<Message>) {
        let warning = warning.into();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

fn add(counts: &mut Vec<Count>, reason: &'static str, count: u64) {
    match counts.iter_mut().find(|known| known.reason == reason) {
        Some(known) => known.count += count,
        None => counts.push(Count { reason, count }),
    }
}
