//! The page of `tisp bounds`.

use maud::{Markup, html};

use crate::{
    bounds::{BoundsCell, BoundsReport, BoundsRow, BoundsVerdict},
    html::{
        Page,
        draw::{Mark, Row, Scale, key, number, rows},
        parts::{notes, section, table},
    },
    text::counted,
};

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
            (section("The paper's Table 1", "", table(
                &["inputs", "problem", "lower bound", "upper bound", "most forced"],
                2,
                report.cells.iter().map(|cell| table_1_row(report, cell)),
            )))
        }
        (section("The ratios that were forced", LEAD, charts))
        @if !report.overview.is_empty() {
            @let (header, rows) = report.overview_table();
            (section("Every selector", "", table(&header, 1, rows)))
        }
    };
    Page { command: "bounds", subject: "the paper's bounds, measured".into(), answer, body }
}

/// The bounds that the paper states for `cell`, and the highest ratio that was forced.
fn table_1_row(report: &BoundsReport, cell: &BoundsCell) -> Vec<String> {
    let BoundsCell { inputs, problem, lower, upper, .. } = cell.clone();
    let size = |row: &BoundsRow| row.ratio.unwrap_or(f64::INFINITY);
    let most = report.rows_of(cell).max_by(|a, b| size(a).total_cmp(&size(b)));
    let forced = most.map(|row| row.ratio_range.to_string());
    vec![inputs, problem, lower, upper.unwrap_or_default(), forced.unwrap_or_default()]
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
