//! The account of what a reader understood.

use tisp_core::{Message, Tick, TimeZone, quoted};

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
    /// Signs that the file was misread, or cannot show the truth. Each has a kind, and names its remedy.
    pub doubts: Vec<Message>,
    /// What a row was taken to be, and how rows became requests, in whole sentences.
    pub explanation: Vec<String>,
    /// The viewers whom the server turned away, in order of time. They are not among the requests,
    /// and `grow` and `fold` do not apply to them.
    pub refusals: Vec<Refusal>,
    /// The files in folders and archives that were not read.
    pub passed_over: Vec<PassedOver>,
    /// The statement of the growth model, under `grow`.
    pub growth: Option<String>,
    /// The zone that `timezone` names, in which reports show times.
    pub zone: Option<TimeZone>,
}

/// A viewer whom the server turned away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// The first try, in the ticks of the trace.
    pub at: Tick,
    /// The name of the resource, in a trace that has them.
    pub resource: Option<String>,
}

/// A file that was not read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PassedOver {
    /// Its path, which is the user's text.
    pub file: String,
    /// What it is, such as `an error log`.
    pub reason: &'static str,
}

impl PassedOver {
    pub(crate) const LINK: &str = "a link or a device";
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

    pub(crate) fn count_skips(&mut self, reason: &'static str, count: u64) {
        if count > 0 {
            add(&mut self.skips, reason, count);
        }
    }

    /// Takes from the reading of a `later` file what is only ever said of the latest.
    pub(crate) fn describe_as(&mut self, later: Self) {
        (self.format, self.encoding) = (later.format, later.encoding.or(self.encoding));
        if !later.columns.is_empty() {
            self.ignored_columns = later.ignored_columns;
        }
    }

    /// Adds a doubt, unless there is one of its kind.
    pub(crate) fn doubt(&mut self, kind: &'static str, doubt: impl Into<Message>) {
        if self.doubts.iter().all(|known| known.kind() != Some(kind)) {
            self.doubts.push(doubt.into().of_kind(kind));
        }
    }

    /// Adds to `explanation`, once.
    pub(crate) fn explain(&mut self, sentence: String) {
        if !self.explanation.contains(&sentence) {
            self.explanation.push(sentence);
        }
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

    pub(crate) fn pass_over(&mut self, passed: PassedOver) {
        // Unlike the others, such a file may stand for rows that are now missing.
        if passed.reason == PassedOver::LINK {
            self.warn(format!(
                "{} was skipped, since it is only a link; if it stands for a log that is not among \
                 the others, name that log too",
                quoted(passed.file.rsplit('/').next().unwrap_or_default())
            ));
        }
        self.count_merges("files that are no logs, passed over", 1);
        self.passed_over.push(passed);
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
