//! Signs in a finished trace that its file was misread.

use rustc_hash::FxHashMap;
use tisp_core::{TimeKind, Trace, message, setting};

use crate::{
    ReadOptions, Reading,
    collect::{Collector, OVERLAPS},
    error::{Fault, Result, quoted},
};

/// The kind of the warning that the rows are not in the order in which their requests began.
pub const OUT_OF_ORDER: &str = "out-of-order";

/// Says in which order the requests arrive, and warns if that is unlikely to be meant.
pub fn report_order(trace: &Trace, options: &ReadOptions, reading: &mut Reading) {
    if !reading.order.is_empty() {
        return;
    }
    let requests = &trace.requests;
    reading.order =
        if requests.has_arrivals() { "by arrival time" } else { "as in the file" }.into();
    if options.order.is_some() || options.fold.is_some() || requests.has_arrivals() {
        return;
    }
    // With bare numbers, any order may be the very thing that is studied.
    let has_unit = trace.units.time.kind != TimeKind::Plain;
    let problem = if runs_newest_first(trace) {
        "the log runs newest first"
    } else if has_unit && !requests.iter().map(|request| request.start()).is_sorted() {
        "the rows are not in order of start"
    } else {
        return;
    };
    reading.warn(
        message!(
            "{problem}, so later requests are offered before earlier ones; pass ",
            setting("order").to("start"),
            " to offer them as they began, or ",
            setting("order").to("file"),
            " to keep this"
        )
        .of_kind(OUT_OF_ORDER),
    );
}

/// Whether nine in ten of a sample of steps go back in time.
fn runs_newest_first(Trace { requests, .. }: &Trace) -> bool {
    const SAMPLES: usize = 200;
    const MIN_FALLS: usize = 3;
    let indices = (0..requests.len()).step_by(requests.len() / SAMPLES + 1);
    let starts: Vec<_> = indices.map(|index| requests.request(index).start()).collect();
    let falls = starts.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let rises = starts.windows(2).filter(|pair| pair[1] > pair[0]).count();
    falls >= MIN_FALLS && falls >= 9 * rises
}

/// Refuses a guessed id under which a fifth of the rows overlap, since one viewing plays once.
pub fn check_guessed_id(sink: &Collector) -> Result<()> {
    const MIN_OVERLAPS: u64 = 3;
    let overlaps = sink
        .reading
        .merges
        .iter()
        .find(|merge| merge.reason == OVERLAPS)
        .map_or(0, |merge| merge.count);
    let rows = sink.row_count.saturating_sub(sink.reading.skipped());
    match &sink.guessed_id {
        Some(column) if overlaps >= MIN_OVERLAPS && overlaps * 5 >= rows => {
            Err(Fault::file(message!(
                "is column ",
                quoted(column),
                " the id of a viewing? {overlaps} of {rows} rows overlap another with the same \
                 value, as if it named a video or an account. Pass ",
                setting("id").to("none"),
                " to make each row a request, ",
                setting("hits"),
                " if the rows are downloads of segments, or ",
                setting("id"),
                " with that column to merge them"
            )))
        }
        _ => Ok(()),
    }
}

/// Doubts requests that are made of many parts under a second long.
pub fn doubt_short_parts(Trace { requests, units, .. }: &Trace, reading: &mut Reading) {
    const MIN_ROWS_PER_REQUEST: usize = 5;
    let segments = requests.segments();
    if segments.is_empty() || segments.len() < MIN_ROWS_PER_REQUEST * requests.len() {
        return;
    }
    let second = 10_u64.pow(units.time.places);
    let could_be_unix =
        (1_000_000_000..4_000_000_000).contains(&(segments[0].start() / second as i64));
    let short_count = || segments.iter().filter(|segment| segment.length() < second).count();
    if (units.time.kind != TimeKind::Plain || could_be_unix) && 2 * short_count() > segments.len() {
        let advice = message!(
            "each id has many rows that last under a second; if they are downloads of media \
             segments, pass ",
            setting("hits"),
            " to count viewers and not downloads"
        );
        reading.doubt(crate::doubts::ROWS_ARE_DOWNLOADS, advice);
    }
}

pub fn warn_of_similar_resources(trace: &Trace, reading: &mut Reading) {
    let mut by_lower_case = FxHashMap::default();
    for name in trace.resource_names.iter() {
        if let Some(other) = by_lower_case.insert(name.to_lowercase(), name) {
            return reading.warn(format!(
                "the resources {} and {} differ only in letter case, and count as two; if they \
                 are one, spell them alike",
                quoted(other),
                quoted(name)
            ));
        }
    }
}
