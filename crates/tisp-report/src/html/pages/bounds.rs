//! The page of `tisp bounds`.

use maud::{Markup, html};

use crate::{
    bounds::{BoundsReport, BoundsRow, BoundsVerdict, FoundRequest},
    html::{
        Page,
        draw::{Mark, Row, Scale, key, number, rows, swatch},
        parts::{at_most, clipped, notes, section, table},
    },
    text::counted,
};

const MAX_DRAWN_TRACES: usize = 24;
const LEAD: &str = "The optimum over the expected number accepted: exact, or else a 95% interval. \
    The lower bound is the paper's for the adversary, and may hold only in the limit. The upper \
    one is the selector's, where the trace meets its conditions.";

pub fn page(report: &BoundsReport) -> Page {
    let contradictions = report.contradictions();
    let all = counted(report.rows.len() as u64, "measurement");
    let answer = match contradictions.len() {
        0 => format!("No theorem is contradicted in {all} of adversaries against selectors."),
        count => format!("A theorem is contradicted in {count} of {all}."),
    };
    let charts = html! {
        (key([
            (Mark::AtLeast(0.4).sample(), "lower bound"),
            (Mark::Range(0.5, 0.5, "main").sample(), "forced"),
            (Mark::AtMost(0.6).sample(), "upper bound"),
        ]))
        @for cell in &report.cells { h3 { (cell) } (chart(report.rows_of(cell))) }
        @if report.cells.is_empty() { (chart(&report.rows)) }
    };
    let body = html! {
        @if !contradictions.is_empty() { (section("Contradictions", "", notes(contradictions))) }
        @if !report.cells.is_empty() {
            @let header = BoundsReport::TABLE_1_HEADER;
            (section("The paper's Table 1", BoundsReport::TABLE_1_NOTE,
                table(&header, header.len(), report.table_1().flatten())))
        }
        (section("The ratios that were forced", LEAD, charts))
        @if report.searches().next().is_some() {
            @let (searches, left_out) = at_most(MAX_DRAWN_TRACES, report.searches());
            (section("The worst traces found", BoundsRow::SEARCH_NOTE,
                html! { @for row in searches { (found_trace(row)) } (left_out) }))
        }
        @if !report.overview.is_empty() {
            @let (header, rows) = report.overview_table();
            (section("Every selector", "", table(&header, 1, rows)))
        }
    };
    Page { command: "bounds", subject: "the paper's bounds, measured".into(), answer, body }
}

/// The trace that a search found, drawn and listed.
fn found_trace(row: &BoundsRow) -> Markup {
    let line = |(id, request): (usize, &FoundRequest)| {
        let class = if request.optimal { "best" } else { "plain" };
        let segments = request.segments.iter();
        let marks = segments.map(|&(start, end)| Mark::Block(start as f64, end as f64, class));
        Row::new(&format!("request {id}"), format!("{} accepted", request.chance_text()), marks)
    };
    let lines: Vec<_> = row.found.iter().enumerate().map(line).collect();
    html! {
        h3 { (clipped(&row.found_summary())) }
        (key([(swatch("best"), "in an optimal schedule"), (swatch("plain"), "not in it")]))
        (rows(&Scale::stepped("time", Row::values(&lines, 0.0), 1.0, number), &lines))
        (table(&BoundsRow::FOUND_HEADER, 3, row.found_rows()))
    }
}

fn chart<'a>(measured: impl IntoIterator<Item = &'a BoundsRow>) -> Markup {
    let row = |row: &BoundsRow| {
        let is_consistent = row.verdict == BoundsVerdict::Consistent;
        let (class, verdict) =
            if is_consistent { ("main", "") } else { ("alarm", ", contradiction") };
        let marks = [
            Some(Mark::ratio(row.ratio_range, class)),
            row.proven_lower.map(|bound| Mark::AtLeast(bound.max(1.0))),
            row.proven_upper.map(Mark::AtMost),
        ];
        let name = format!("{} against {}", row.selector, row.adversary);
        Row::new(&name, format!("{}{verdict}", row.ratio_range), marks.into_iter().flatten())
    };
    let all: Vec<_> = measured.into_iter().map(row).collect();
    html! { div.aligned { (rows(&Scale::log("ratio", Row::values(&all, 1.0), number), &all)) } }
}
