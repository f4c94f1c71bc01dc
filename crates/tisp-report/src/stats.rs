//! The result of `tisp stats`.

use tisp_core::{TimeKind, TimeUnit};

use crate::{
    Amount, TraceSummary,
    load::{Load, ResourceLoad},
    text::{grouped, printable, significant},
};

/// What a trace holds, and how it was read.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct StatsReport {
    /// The input, with its depth.
    pub trace: TraceSummary,
    /// What was understood of the file. Absent for a workload.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "Option::is_none"))]
    pub reading: Option<Understood>,
    /// The order of arrival, in words.
    pub order: String,
    /// The measures of the requests. Absent if there are none.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "Option::is_none"))]
    pub measures: Option<Measures>,
    /// Their demand over time, likewise.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "Option::is_none"))]
    pub load: Option<Load>,
    /// Of several resources, each one, from the highest peak down.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub by_resource: Vec<ResourceLoad>,
}

/// What a reader understood. The phrases are for people, and may be reworded.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Understood {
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
    pub warnings: Vec<String>,
}

/// What a column was read as.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ColumnUse {
    /// Such as `start`.
    pub role: String,
    /// Its name in the file.
    pub column: String,
}

/// How often something happened to the rows.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Tally {
    /// Why, in words.
    pub reason: String,
    /// At least 1.
    pub count: u64,
}

/// Measures of a trace that has requests. Lengths are in seconds if `trace.in_seconds`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Measures {
    /// The earliest start, exactly: a number, or a date in UTC.
    pub first_start: String,
    /// The latest end, likewise.
    pub last_end: String,
    /// The length from one to the other.
    pub span: Amount,
    /// The shortest segment's length.
    pub shortest: Amount,
    /// The median segment's length; of two, the longer.
    pub median: Amount,
    /// The longest segment's length.
    pub longest: Amount,
    /// The length of all segments together.
    pub total_length: Amount,
    /// Δ: the longest length over the shortest.
    pub delta: f64,
    /// The weight of all requests, if they have weights.
    pub total_weight: Option<Amount>,
    /// The most demand over one point of one resource, if requests have demands.
    pub peak_demand: Option<Amount>,
    /// The number of independent resources.
    pub resources: u64,
    /// The first requests to arrive, in words.
    pub first_requests: Vec<String>,
    /// Bands of length in words, shortest first, each with its number of segments.
    #[cfg_attr(feature = "json", serde(default))]
    pub length_bands: Vec<(String, u64)>,
}

/// A label and its text.
pub(crate) type Line = (&'static str, String);

impl StatsReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        let mut text = self.trace.text();
        for lines in self.lines().into_iter().filter(|lines| !lines.is_empty()) {
            text.push('\n');
            let mut previous = "";
            for (label, value) in lines {
                let shown = if label == previous { "" } else { label };
                text += &format!("{shown:<12} {}\n", printable(&value));
                previous = label;
            }
        }
        if !self.by_resource.is_empty() {
            text += &format!("\n{}", ResourceLoad::table(&self.by_resource).text());
        }
        text
    }

    /// How it was read, and what it holds.
    pub(crate) fn lines(&self) -> [Vec<Line>; 2] {
        let mut understood = self.reading.as_ref().map(Understood::lines).unwrap_or_default();
        understood.push(("order", self.order.clone()));
        understood.extend(self.reading.iter().flat_map(Understood::tallies));
        let peak = self.load.as_ref().map(|load| {
            let together = if self.by_resource.is_empty() { "" } else { " on all resources" };
            ("peak", format!("{}{together}, at {}", load.peak_demand, load.peak_at))
        });
        let measures = self.measures.as_ref().map(|own| own.lines(self.trace.in_seconds, peak));
        [understood, measures.unwrap_or_default()]
    }
}

impl Understood {
    fn lines(&self) -> Vec<Line> {
        let separator = self.separator.as_ref().map(|separator| format!("separator {separator}"));
        let details = [&self.compression, &self.encoding, &separator].into_iter().flatten();
        let format = details.fold(self.format.clone(), |text, detail| format!("{text}, {detail}"));
        let mut lines = vec![("format", format)];
        lines.extend(
            self.columns
                .iter()
                .map(|ColumnUse { role, column }| ("columns", format!("{role}: {column}"))),
        );
        if !self.ignored_columns.is_empty() {
            lines.push(("not used", self.ignored_columns.join(", ")));
        }
        lines.push(("times", self.time_unit.clone()));
        lines
    }

    pub(crate) fn tallies(&self) -> impl Iterator<Item = Line> {
        [("skipped", &self.skips), ("adjusted", &self.merges)].into_iter().flat_map(
            |(label, tallies)| {
                tallies.iter().map(move |Tally { reason, count }| {
                    (label, format!("{reason}: {}", grouped(count)))
                })
            },
        )
    }
}

impl Measures {
    fn lines(&self, in_seconds: bool, peak: Option<Line>) -> Vec<Line> {
        let [span, shortest, median, longest, total] =
            [self.span, self.shortest, self.median, self.longest, self.total_length]
                .map(|amount| length(amount, in_seconds));
        let delta = if self.delta.fract() == 0.0 {
            grouped(self.delta)
        } else {
            significant(self.delta, 4)
        };
        let mut lines = vec![
            ("span", format!("{} to {} ({span})", self.first_start, self.last_end)),
            (
                "lengths",
                format!("{shortest} to {longest} (Δ = {delta}), median {median}, total {total}"),
            ),
        ];
        lines.extend(self.total_weight.map(|weight| ("total weight", weight.to_string())));
        let highest = self.peak_demand.filter(|_| peak.is_none());
        lines.extend(peak.or(highest.map(|demand| ("peak demand", demand.to_string()))));
        lines.extend((self.resources > 1).then(|| ("resources", grouped(self.resources))));
        lines.extend(self.first_requests.iter().map(|request| ("first", request.clone())));
        lines
    }
}

pub(crate) fn length(amount: Amount, in_seconds: bool) -> String {
    let seconds = |places| TimeUnit { kind: TimeKind::Seconds, places };
    match amount {
        _ if !in_seconds => amount.to_string(),
        Amount::Whole(whole) => seconds(0).format_length(whole.into()),
        Amount::Long(exact) => {
            seconds(9).format_length(exact.floor_to_fixed(9).unwrap_or(i128::MAX).unsigned_abs())
        }
        // A float cannot hold the nanoseconds of a long time.
        Amount::Real(real) if real < 1e6 => seconds(9).format_length((real * 1e9).round() as u128),
        Amount::Real(real) => seconds(3).format_length((real * 1e3).round() as u128),
    }
}
