//! The page of `tisp stats`.

use maud::{Markup, html};

use crate::{
    html::{
        Page,
        draw::{Mark, Row, Scale, number, rows},
        parts::{at_most, clipped, notes, section, tiles},
    },
    stats::{Measures, StatsReport},
    text::{counted, grouped},
};

const MAX_LINES: usize = 200;

pub fn page(report: &StatsReport) -> Page {
    let trace = &report.trace;
    let mut answer = format!("The trace holds {}", counted(trace.requests, "request"));
    if let Some(depth) = trace.depth.filter(|_| trace.requests > 0) {
        let segments = counted(trace.segments, "segment");
        answer += &format!(" in {segments}, at most {} at once", grouped(depth));
    }
    if trace.skipped > 0 {
        answer += &format!("; it skips {}", counted(trace.skipped, "row"));
    }
    let text = report.text();
    let details = text.lines().skip_while(|line| !line.is_empty()).skip(1);
    let (details, left_out) = at_most(MAX_LINES, details);
    let body = html! {
        (tiles([
            Some(("requests", grouped(trace.requests))),
            Some(("segments", grouped(trace.segments))),
            Some(("t, the most segments in one", grouped(trace.max_segments))),
            trace.depth.map(|depth| ("depth, the most at once", grouped(depth))),
        ]))
        (notes(trace.growth.iter().chain(report.reading.iter().flat_map(|read| &read.warnings))))
        @if let Some(measures) = &report.measures { (lengths(measures, trace.in_seconds)) }
        (section("What was read", "", html! {
            pre { @for line in details { (clipped(line)) "\n" } }
            (left_out)
        }))
    };
    Page { command: "stats", subject: trace.name.clone(), answer: answer + ".", body }
}

fn lengths(measures: &Measures, in_seconds: bool) -> Markup {
    let Measures { shortest, median, longest, .. } = *measures;
    let all =
        [("shortest", shortest), ("median", median), ("longest", longest)].map(|(name, length)| {
            Row::new(name, length, [Mark::Range(length.get(), length.get(), "main")])
        });
    let title = if in_seconds { "seconds" } else { "length, in the trace's own unit" };
    let scale = Scale::log(title, Row::values(&all, median.get()), number);
    section("The lengths of the segments", "", rows(&scale, &all))
}
