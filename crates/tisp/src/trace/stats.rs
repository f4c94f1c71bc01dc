//! What a trace holds, and how it was read.

use tisp_core::{Shape, Totals, Trace, format_fixed, peak_demand};
use tisp_io::{Count, Reading};
use tisp_report::{
    Amount, Body, TraceSummary,
    stats::{ColumnUse, Measures, StatsReport, Tally, Understood},
};

use super::summary;

const SHOWN_REQUESTS: usize = 3;
const SHOWN_SEGMENTS: usize = 2;
const SHOWN_NAME_CHARS: usize = 40;

pub fn body(crate::Trace { name, data: trace, reading, is_from_file }: &crate::Trace) -> Body {
    let totals = Totals::of(&trace.requests);
    let depth = Some(Shape::of(&trace.requests).depth());
    Body::Stats(StatsReport {
        trace: TraceSummary { depth, ..summary(name, &totals, trace.units, reading) },
        order: if reading.order.is_empty() { "as generated" } else { &reading.order }.into(),
        reading: is_from_file.then(|| understood(reading.clone())),
        measures: measures(trace, &totals),
    })
}

fn understood(reading: Reading) -> Understood {
    let tally = |Count { reason, count }| Tally { reason: reason.into(), count };
    let column_use = |(role, column): (&str, String)| ColumnUse { role: role.into(), column };
    Understood {
        format: if reading.is_frame { "table".into() } else { reading.format.to_string() },
        compression: reading.compression.map(Into::into),
        encoding: reading.encoding.map(Into::into),
        separator: reading.separator.map(Into::into),
        columns: reading.columns.into_iter().map(column_use).collect(),
        ignored_columns: reading.ignored_columns,
        time_unit: reading.time_unit,
        skips: reading.skips.into_iter().map(tally).collect(),
        merges: reading.merges.into_iter().map(tally).collect(),
        warnings: reading.warnings,
    }
}

fn measures(trace: &Trace, totals: &Totals) -> Option<Measures> {
    let Trace { requests, units, .. } = trace;
    let ((first_start, last_end), (shortest, longest)) = (totals.span?, totals.length_range?);
    let mut lengths: Vec<_> = requests.segments().iter().map(|segment| segment.length()).collect();
    let (_, &mut median, _) = lengths.select_nth_unstable(requests.segments().len() / 2);
    let length = |ticks: u64| Amount::fixed(ticks.into(), units.time.places);
    Some(Measures {
        first_start: units.time.format_time(first_start),
        last_end: units.time.format_time(last_end),
        span: length(last_end.abs_diff(first_start)),
        shortest: length(shortest),
        median: length(median),
        longest: length(longest),
        total_length: Amount::fixed(totals.length, units.time.places),
        delta: longest as f64 / shortest as f64,
        total_weight: has_weights(trace).then(|| Amount::fixed(totals.weight, units.weight_places)),
        peak_demand: has_demands(trace)
            .then(|| Amount::fixed(peak_demand(requests), units.demand_places)),
        resources: requests.iter().map(|request| u64::from(request.resource()) + 1).max()?,
        first_requests: (0..requests.len().min(SHOWN_REQUESTS))
            .map(|index| describe(trace, index))
            .collect(),
    })
}

fn has_weights(trace: &Trace) -> bool {
    trace.requests.has_weights() || trace.units.weight_places > 0
}

fn has_demands(trace: &Trace) -> bool {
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
            has_weights(trace).then(|| format_fixed(request.weight().into(), units.weight_places)),
        ),
        (
            "demand",
            has_demands(trace).then(|| format_fixed(request.demand().into(), units.demand_places)),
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
