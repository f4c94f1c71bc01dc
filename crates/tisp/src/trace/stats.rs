//! What a trace holds, and how it was read.

use tisp_core::{Totals, Trace, format_fixed};
use tisp_engine::{Timelines, count_lengths, median_length};
use tisp_io::{Count, Reading};
use tisp_report::{
    Amount, Body, SavedMessage, TraceSummary,
    stats::{ColumnUse, Measures, PassedOver, ReadingSummary, StatsReport, Tally},
};

use super::summary;
use crate::load::loads;

/// Where the bands of length end, in seconds, if times have a unit.
const BAND_SECONDS: [u64; 13] =
    [1, 10, 60, 300, 900, 1800, 3600, 7200, 21_600, 86_400, 259_200, 604_800, 2_592_000];
const MOST_BANDS: usize = 14;
const SHOWN_REQUESTS: usize = 3;
const SHOWN_SEGMENTS: usize = 2;
const SHOWN_NAME_CHARS: usize = 40;

/// The result of `tisp stats`.
pub fn body(input: &crate::Trace) -> Body {
    let crate::Trace { name, data: trace, reading, is_from_file, .. } = input;
    let measure = || {
        let totals = Totals::of(&trace.requests);
        (measures(trace, &totals), totals)
    };
    let find_loads = || {
        let timelines = Timelines::of(&trace.requests);
        (timelines.peak(), loads(input, &timelines))
    };
    let ((peak, loads), (measures, totals)) = rayon::join(find_loads, measure);
    let peak_demand =
        shows_demands(trace).then(|| Amount::fixed(peak.demand, trace.units.demand_places));
    let (load, resources) = loads.unzip();
    Body::Stats(StatsReport {
        trace: TraceSummary {
            depth: Some(peak.depth),
            ..summary(name, &totals, trace.units, reading, *is_from_file)
        },
        order: input.order(),
        reading: input.reading_summary(),
        measures: measures.map(|measures| Measures { peak_demand, ..measures }),
        load,
        by_resource: resources.into_iter().flatten().map(|(_, load)| load).collect(),
    })
}

impl crate::Trace {
    /// The order of arrival, in words.
    pub(crate) fn order(&self) -> String {
        if self.reading.order.is_empty() { "as generated" } else { &self.reading.order }.into()
    }

    /// How it was read, unless it was generated or built.
    pub(crate) fn reading_summary(&self) -> Option<ReadingSummary> {
        self.is_from_file.then(|| reading_summary(self.reading.clone()))
    }
}

fn reading_summary(reading: Reading) -> ReadingSummary {
    let tally = |Count { reason, count }| Tally { reason: SavedMessage(reason.into()), count };
    let column_use = |(role, column): (&str, String)| ColumnUse { role: role.into(), column };
    let passed_over =
        |tisp_io::PassedOver { file, reason }| PassedOver { file, reason: reason.into() };
    ReadingSummary {
        format: if reading.is_frame { "table".into() } else { reading.format.to_string() },
        compression: reading.compression.map(Into::into),
        encoding: reading.encoding.map(Into::into),
        separator: reading.separator.map(Into::into),
        columns: reading.columns.into_iter().map(column_use).collect(),
        ignored_columns: reading.ignored_columns,
        time_unit: reading.time_unit,
        skips: reading.skips.into_iter().map(tally).collect(),
        merges: reading.merges.into_iter().map(tally).collect(),
        warnings: reading.warnings.into_iter().map(SavedMessage).collect(),
        refused: reading.refusals.len() as u64,
        explanation: reading.explanation,
        passed_over: reading.passed_over.into_iter().map(passed_over).collect(),
    }
}

/// All but the peak demand, which takes sorting.
fn measures(trace: &Trace, totals: &Totals) -> Option<Measures> {
    let Trace { requests, units, .. } = trace;
    let ((first_start, last_end), (shortest, longest)) = (totals.span?, totals.length_range?);
    let length = |ticks: u64| Amount::fixed(ticks.into(), units.time.places);
    Some(Measures {
        first_start: units.time.format_time(first_start),
        last_end: units.time.format_time(last_end),
        span: length(last_end.abs_diff(first_start)),
        shortest: length(shortest),
        median: length(median_length(requests)?),
        longest: length(longest),
        total_length: Amount::fixed(totals.length, units.time.places),
        delta: longest as f64 / shortest as f64,
        total_weight: shows_weights(trace)
            .then(|| Amount::fixed(totals.weight, units.weight_places)),
        peak_demand: None,
        resources: requests.iter().map(|request| u64::from(request.resource()) + 1).max()?,
        first_requests: (0..requests.len().min(SHOWN_REQUESTS))
            .map(|index| describe(trace, index))
            .collect(),
        length_bands: length_bands(trace, shortest, longest),
    })
}

/// The segments counted between round lengths.
fn length_bands(trace: &Trace, shortest: u64, longest: u64) -> Vec<(String, u64)> {
    let unit = trace.units.time;
    let within = |edges: Vec<u64>| -> Vec<u64> {
        edges.into_iter().filter(|&edge| shortest < edge && edge <= longest).collect()
    };
    let decimal = |digits: &[u64]| {
        within(
            (0..19).flat_map(|power| digits.iter().map(move |n| n * 10_u64.pow(power))).collect(),
        )
    };
    let edges = match (unit.ticks_per_second(), decimal(&[1, 2, 5])) {
        (Some(second), _) => within(BAND_SECONDS.map(|seconds| seconds * second).into()),
        (None, fine) if fine.len() < MOST_BANDS => fine,
        (None, _) => decimal(&[1]),
    };
    let ends = [&[shortest][..], &edges].concat();
    let show = |ticks: u64| unit.format_length(ticks.into());
    let label = |band: usize| match ends.get(band + 1) {
        Some(&end) => format!("{} to {}", show(ends[band]), show(end)),
        None => format!("from {}", show(ends[band])),
    };
    (0..ends.len()).map(label).zip(count_lengths(&trace.requests, &edges)).collect()
}

/// Whether weights are worth showing: they are unless each is a plain 1.
fn shows_weights(trace: &Trace) -> bool {
    trace.requests.has_weights() || trace.units.weight_places > 0
}

/// Likewise for demands.
fn shows_demands(trace: &Trace) -> bool {
    trace.requests.has_demands() || trace.units.demand_places > 0
}

/// One request as it was read, to be compared with the file.
fn describe(trace: &Trace, index: usize) -> String {
    let (request, units) = (trace.requests.request(index), trace.units);
    let time = |tick| units.time.format_time(tick);
    let mut text = shortened(&trace.ids.get(index)) + ":";
    for segment in request.segments().iter().take(SHOWN_SEGMENTS) {
        text += &format!(" [{}, {})", time(segment.start()), time(segment.end()));
    }
    let hidden = request.segments().len().saturating_sub(SHOWN_SEGMENTS);
    text.extend((hidden > 0).then(|| format!(" and {hidden} more")));
    let details = [
        ("arrival", request.arrival().map(time)),
        (
            "weight",
            shows_weights(trace)
                .then(|| format_fixed(request.weight().into(), units.weight_places)),
        ),
        (
            "demand",
            shows_demands(trace)
                .then(|| format_fixed(request.demand().into(), units.demand_places)),
        ),
        (
            "resource",
            trace.resource_names.get(request.resource() as usize).map(|name| shortened(name)),
        ),
    ];
    text.extend(
        details.into_iter().filter_map(|(label, value)| Some(format!(", {label} {}", value?))),
    );
    text
}

fn shortened(name: &str) -> String {
    match name.char_indices().nth(SHOWN_NAME_CHARS) {
        Some((cut, _)) => format!("{}...", &name[..cut]),
        None => name.into(),
    }
}
