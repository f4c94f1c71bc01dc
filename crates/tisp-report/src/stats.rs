//! The result of `tisp stats`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tisp_core::{Message, TimeKind, TimeUnit, message};

pub use crate::reading::{ColumnUse, PassedOver, ReadingSummary, Tally};
use crate::{
    Amount, TraceSummary,
    load::{Load, ResourceLoad},
    text::{grouped, printable, significant},
};

/// What a trace holds, and how it was read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct StatsReport {
    /// The input, with its depth.
    pub trace: TraceSummary,
    /// What was understood of the file. Absent for a workload.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reading: Option<ReadingSummary>,
    /// The order of arrival, in words.
    pub order: String,
    /// The measures of the requests. Absent if there are none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measures: Option<Measures>,
    /// Their demand over time, likewise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub load: Option<Load>,
    /// Of several resources, each one, from the highest peak down.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub by_resource: Vec<ResourceLoad>,
}

/// Measures of a trace that has requests. Lengths are in seconds if `trace.in_seconds`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
    #[serde(default)]
    pub length_bands: Vec<(String, u64)>,
}

/// A label, and its text with no control character in it.
pub(crate) type LabelledLine = (&'static str, Message);

pub(crate) fn line(label: &'static str, text: impl AsRef<str>) -> LabelledLine {
    (label, printable(text.as_ref()).into())
}

impl StatsReport {
    /// The report for a terminal.
    pub fn text(&self) -> Message {
        let mut text = message!(self.trace.text(), self.trace.doubts_text(), "\n");
        text += self.sentences().into_iter().map(|it| message!(it, "\n")).collect::<Message>();
        for lines in self.lines().into_iter().filter(|lines| !lines.is_empty()) {
            text += "\n";
            let mut previous = "";
            for (label, value) in lines {
                let shown = if label == previous { "" } else { label };
                text += message!("{shown:<12} ", value, "\n");
                previous = label;
            }
        }
        if !self.by_resource.is_empty() {
            text += message!("\n", ResourceLoad::table(&self.by_resource).text());
        }
        text
    }

    /// How the input was understood.
    pub(crate) fn sentences(&self) -> Vec<Message> {
        let mut sentences =
            self.reading.as_ref().map(ReadingSummary::sentences).unwrap_or_default();
        sentences.push(message!("The order of arrival is ", printable(&self.order), "."));
        sentences
    }

    /// The details of how the trace was read, and the lines on what it holds.
    pub(crate) fn lines(&self) -> [Vec<LabelledLine>; 2] {
        let how_read = self.reading.as_ref().map(ReadingSummary::details).unwrap_or_default();
        let peak = self.load.as_ref().map(|load| {
            let together = if self.by_resource.is_empty() { "" } else { " on all resources" };
            line("peak", format!("{}{together}, at {}", load.peak_demand, load.peak_at))
        });
        let measures = self.measures.as_ref().map(|it| it.lines(self.trace.in_seconds, peak));
        [how_read, measures.unwrap_or_default()]
    }
}

impl Measures {
    fn lines(&self, in_seconds: bool, peak: Option<LabelledLine>) -> Vec<LabelledLine> {
        let [span, shortest, median, longest, total] =
            [self.span, self.shortest, self.median, self.longest, self.total_length]
                .map(|amount| length(amount, in_seconds));
        let delta = if self.delta.fract() == 0.0 {
            grouped(self.delta)
        } else {
            significant(self.delta, 4)
        };
        let mut lines = vec![
            line("span", format!("{} to {} ({span})", self.first_start, self.last_end)),
            line(
                "lengths",
                format!("{shortest} to {longest} (Δ = {delta}), median {median}, total {total}"),
            ),
        ];
        lines.extend(self.total_weight.map(|weight| line("total weight", weight.to_string())));
        let highest = self.peak_demand.filter(|_| peak.is_none());
        lines.extend(peak.or(highest.map(|demand| line("peak demand", demand.to_string()))));
        lines.extend((self.resources > 1).then(|| line("resources", grouped(self.resources))));
        lines.extend(self.first_requests.iter().map(|request| line("first", request)));
        lines
    }
}

/// A length as `1h30m` if it is in seconds, and otherwise as a plain number.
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
