//! Tests a table whose rows were taken for viewings, on its sample, against the columns not used.

use rustc_hash::FxHashMap;
use tisp_core::{Message, TimeKind, message, quoted, setting};

use super::{
    GUESSED_COLUMNS, MERGED_SITTINGS, REPEATED_ID, ROWS_ARE_DOWNLOADS, STAMP_MAY_BE_END, peak,
    percent,
};
use crate::{
    NumberUnit,
    collect::Collector,
    table::{Columns, Role, Survey, Surveyed},
    values::written_length,
};

/// Names of columns that hold the time spent playing, and not the length of what was played.
const PLAYING_TIME: &str = "duration playduration playbackduration watchduration watch watched play played \
                            connected listening listened viewed";
/// A column whose name has one of these and ends in `id` names one sitting, and not a person or a film.
const SITTINGS: [&str; 10] = [
    "session",
    "view",
    "play",
    "impression",
    "call",
    "linked",
    "unique",
    "conversation",
    "connection",
    "visit",
];

/// A row of the sample as it was read. Times are in seconds, if they have a unit.
pub struct SampledSpan {
    pub row_number: u64,
    pub start: f64,
    pub end: f64,
}

/// A span, with the place of its row in the survey.
type Placed<'a> = (usize, &'a SampledSpan);

pub fn test_spans(
    columns: &Columns,
    survey: &Survey<'_>,
    spans: &[SampledSpan],
    sink: &mut Collector,
) {
    let spans: Vec<Placed<'_>> = spans
        .iter()
        .filter_map(|span| Some((survey.numbers.binary_search(&span.row_number).ok()?, span)))
        .collect();
    // With bare numbers, the rows are more likely an experiment than a log.
    if spans.is_empty() || sink.units().time.kind == TimeKind::Plain {
        return;
    }
    let unused = || columns.ignored.iter().filter_map(|(_, name)| survey.column(name));
    let has_both_ends = columns.has(Role::Start) && columns.has(Role::End);
    let may_lack_id = !columns.has(Role::Id) && sink.options.id.is_none();
    let found = [
        (
            MERGED_SITTINGS,
            unused()
                .filter(|_| has_both_ends)
                .find_map(|column| merged_sittings(column, columns, &spans)),
        ),
        (
            REPEATED_ID,
            unused().filter(|_| may_lack_id).find_map(|column| repeated_id(column, &spans)),
        ),
        (STAMP_MAY_BE_END, stamp_may_be_end(columns, &spans)),
        (GUESSED_COLUMNS, guessed_span(columns)),
    ];
    for (kind, doubt) in found {
        doubt.into_iter().for_each(|doubt| sink.reading.doubt(kind, doubt));
    }
}

impl SampledSpan {
    fn seconds(&self) -> f64 {
        self.end - self.start
    }
}

fn peak_of(spans: impl Iterator<Item = (f64, f64)>) -> f64 {
    peak(spans.map(|(start, end)| (start, end, 1.0)))
}

/// An export that merges a viewer's sittings spans the days between them.
fn merged_sittings(
    played: &Surveyed<'_>,
    columns: &Columns,
    spans: &[Placed<'_>],
) -> Option<Message> {
    if !played.parsed.is_among(PLAYING_TIME, Role::Duration) {
        return None;
    }
    let unit_seconds = played.parsed.unit.map_or(1.0, |unit| unit.seconds().to_f64());
    let seconds = |cell: &str| {
        let number = cell.parse::<f64>().ok().map(|number| number * unit_seconds);
        number.or_else(|| Some(written_length(cell, None).ok()?.to_f64()))
    };
    let rows: Vec<_> =
        spans.iter().filter_map(|&(row, span)| Some((seconds(played.cell(row))?, span))).collect();
    // A number with no unit may be a percentage, or the row's own length in minutes.
    let is_in_minutes =
        |&&(played, span): &&(f64, &SampledSpan)| (played - span.seconds() / 60.0).abs() <= 1.0;
    let has_other_unit = rows.iter().all(|&(played, _)| played <= 100.0)
        || 2 * rows.iter().filter(is_in_minutes).count() > rows.len();
    let share = rows.iter().map(|row| row.0).sum::<f64>()
        / rows.iter().map(|row| row.1.seconds()).sum::<f64>();
    let now = peak_of(rows.iter().map(|(_, span)| (span.start, span.end)));
    let then = peak_of(rows.iter().map(|(played, span)| (span.start, span.start + played)));
    (share < 0.5 && then < now && (played.parsed.unit.is_some() || !has_other_unit)).then(|| {
        message!(
            "the playing time in ",
            quoted(played.name),
            " is only ",
            percent(share),
            " of the time from start to end, so sittings seem to have been merged, and the peak of the \
             first rows would be about {then} and not {now}; export each sitting by itself (in \
             Tautulli, with grouping=0), or pass ",
            setting("start").to(&columns[Role::Start].name),
            " ",
            setting("duration").to(played.name)
        )
    })
}

/// The legs of a call, or a player's samples, share an id and follow or overlap one another.
fn repeated_id(id: &Surveyed<'_>, spans: &[Placed<'_>]) -> Option<Message> {
    let key = &id.parsed.key;
    if !key.ends_with("id")
        || !SITTINGS.iter().any(|word| key.contains(word))
        || key.contains("viewer")
        || key.contains("player")
    {
        return None;
    }
    let mut by_id = FxHashMap::<_, Vec<_>>::default();
    for &(row, span) in spans.iter().filter(|&&(row, _)| !id.cell(row).is_empty()) {
        by_id.entry(id.cell(row)).or_default().push((span.start, span.end));
    }
    let mut joined = Vec::new();
    for mut parts in by_id.into_values() {
        parts.sort_by(|a, b| a.0.total_cmp(&b.0));
        parts.dedup_by(|next, kept| {
            let continues = next.0 <= kept.1;
            kept.1 = if continues { kept.1.max(next.1) } else { kept.1 };
            continues
        });
        joined.append(&mut parts);
    }
    let (rows, viewings) = (spans.len(), joined.len());
    let now = peak_of(spans.iter().map(|(_, span)| (span.start, span.end)));
    let then = peak_of(joined.into_iter());
    (viewings > 0 && 4 * viewings < 3 * rows && id.is_always_filled()).then(|| {
        message!(
            "rows with the same ",
            quoted(id.name),
            " overlap or follow one another, as the parts of one viewing do: the first {rows} would be \
             {viewings}, with a peak of {then} in place of {now}; to join them, pass ",
            setting("id").to(id.name)
        )
    })
}

/// Most logs are written as things end, so a stamp by which the rows are in order may be the end.
fn stamp_may_be_end(columns: &Columns, spans: &[Placed<'_>]) -> Option<Message> {
    const LEAST_ROWS: usize = 4;
    let is_by_the_night = columns[Role::Duration].unit == Some(NumberUnit::D);
    if !columns.is_start_guessed
        || !columns.has(Role::Duration)
        || is_by_the_night
        || spans.len() < LEAST_ROWS
    {
        return None;
    }
    let falls = spans.windows(2).filter(|pair| pair[1].1.start < pair[0].1.start).count();
    let rises = spans.windows(2).filter(|pair| pair[1].1.start > pair[0].1.start).count();
    let now = peak_of(spans.iter().map(|(_, span)| (span.start, span.end)));
    let then = peak_of(spans.iter().map(|(_, span)| (span.start - span.seconds(), span.start)));
    (20 * falls.min(rises) < spans.len() && (then - now).abs() > 0.05 * now).then(|| {
        let stamp = &columns[Role::Start].name;
        message!(
            quoted(stamp),
            " was taken for the start, but the rows are in its order, and most logs are written as \
             things end; then the peak of the first rows is {then} and not {now}. Pass ",
            setting("end").to(stamp),
            " if it is the end, or ",
            setting("start").to(stamp),
            " if it is the start"
        )
    })
}

fn guessed_span(columns: &Columns) -> Option<Message> {
    let [start, end] = [Role::Start, Role::End].map(|role| &columns[role].name);
    // Without a header there are no names that could say otherwise.
    (columns.is_span_guessed && start.parse::<u32>().is_err()).then(|| {
        message!(
            quoted(start),
            " and ",
            quoted(end),
            " were taken for the start and the end only because they hold dates; if they are, pass ",
            setting("start").to(start),
            " ",
            setting("end").to(end)
        )
    })
}

/// Tests a table that was taken for viewings, in which `segment_rows` have the URL of a segment.
pub fn test_segment_rows(segment_rows: u64, sink: &mut Collector) {
    let rows = sink.row_count;
    let is_short = || {
        sink.requests
            .median_length()
            .is_some_and(|ticks| ticks < 30 * 10_u64.pow(sink.units().time.places))
    };
    if 10 * segment_rows > rows && is_short() {
        let doubt = message!(
            "{segment_rows} of {rows} rows are downloads of segments, and each was taken for a viewing; pass ",
            setting("hits"),
            " to join them into viewings"
        );
        sink.reading.doubt(ROWS_ARE_DOWNLOADS, doubt);
    }
}
