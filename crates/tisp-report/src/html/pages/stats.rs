//! The page of `tisp stats`.

use maud::{Markup, html};

use super::load::Charts;
use crate::{
    SavedMessage,
    html::{
        Page,
        draw::{Mark, Row, Scale, number, rows},
        parts::{labelled, notes, paragraphs, section, shared_table, tiles},
    },
    load::ResourceLoad,
    stats::{Measures, StatsReport, length},
    text::{counted, grouped},
};

pub fn page(report: &StatsReport) -> Page {
    let (trace, measures) = (&report.trace, report.measures.as_ref());
    let mut answer = format!("The trace holds {}", counted(trace.requests, "request"));
    if let Some(depth) = trace.depth.filter(|_| trace.requests > 0) {
        let segments = counted(trace.segments, "segment");
        let each = if report.by_resource.is_empty() { "" } else { " on one resource" };
        answer += &format!(" in {segments}, at most {} at once{each}", grouped(depth));
    }
    if trace.skipped > 0 {
        answer += &format!("; it skips {}", counted(trace.skipped, "row"));
    }
    let has_demands = measures.is_some_and(|measures| measures.peak_demand.is_some());
    let title = if has_demands { "demand" } else { "requests at once" };
    let peak_name = if has_demands { "peak demand" } else { "the most at once" };
    let body = html! {
        (tiles([
            Some(("requests", grouped(trace.requests))),
            report.load.as_ref().map(|load| (peak_name, load.peak_demand.to_string())),
            measures.map(|it| ("span", length(it.span, trace.in_seconds))),
            measures.map(|it| ("median segment", length(it.median, trace.in_seconds))),
        ]))
        (section("How it was understood", "", paragraphs("sentence", report.sentences())))
        (notes(trace.growth.clone()))
        (notes(report.reading.iter().flat_map(|read| &read.warnings).map(SavedMessage::printable)))
        @if let Some(load) = &report.load {
            @let charts = Charts { load, title };
            (charts.over_time("Load over time", None))
            @if !report.by_resource.is_empty() {
                (section("Each resource", "", html! {
                    (shared_table(ResourceLoad::table(&report.by_resource)))
                    (charts.by_resource(report.by_resource.iter().map(|load| (load, None))))
                }))
            }
            (charts.day())
            (charts.week())
        }
        @if let Some(measures) = measures.filter(|it| !it.length_bands.is_empty()) {
            (lengths(measures))
        }
        (section("What was read", "", labelled(&report.lines().concat())))
    };
    Page { command: "stats", subject: trace.name.clone(), answer: answer + ".", body }
}

fn lengths(measures: &Measures) -> Markup {
    let row = |(band, count): &(String, u64)| {
        Row::new(band, grouped(count), [Mark::Bar(*count as f64, "demand")])
    };
    let all: Vec<_> = measures.length_bands.iter().map(row).collect();
    let scale = Scale::stepped("segments", Row::values(&all, 0.0), 1.0, number);
    section("The lengths of the segments", "A band leaves out its upper end.", rows(&scale, &all))
}
