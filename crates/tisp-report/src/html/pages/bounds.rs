//! The page of `tisp bounds`.

use maud::{Markup, html};

use crate::{
    bounds::{BoundsCell, BoundsReport, BoundsRow, BoundsVerdict},
    html::{
        Page,
        draw::{Mark, Row, Scale, key, number, rows},
        parts::{notes, section, table},
    },
    text::{counted, significant},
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
        @for cell in &report.cells { h3 { (cell) } (chart(rows_of(report, cell))) }
        @if report.cells.is_empty() { (chart(&report.rows)) }
    };
    let body = html! {
        @if !contradictions.is_empty() { (section("Contradictions", "", notes(&contradictions))) }
        @if !report.cells.is_empty() {
            (section("The paper's Table 1", "", table(
                &["inputs", "problem", "lower bound", "upper bound", "most forced"],
                2,
                report.cells.iter().map(|cell| stated(report, cell)),
            )))
        }
        (section("The ratios that were forced", LEAD, charts))
        @if !report.overview.is_empty() { (section("Every selector", "", overview(report))) }
    };
    Page { command: "bounds", subject: "the paper's bounds, measured".into(), answer, body }
}

fn stated(report: &BoundsReport, cell: &BoundsCell) -> Vec<String> {
    let BoundsCell { inputs, problem, lower, upper, .. } = cell.clone();
    let size = |row: &BoundsRow| row.ratio.unwrap_or(f64::INFINITY);
    let most = rows_of(report, cell).max_by(|a, b| size(a).total_cmp(&size(b)));
    let forced = most.map(|row| row.ratio_range.to_string());
    vec![inputs, problem, lower, upper.unwrap_or_default(), forced.unwrap_or_default()]
}

fn rows_of<'a>(report: &'a BoundsReport, cell: &BoundsCell) -> impl Iterator<Item = &'a BoundsRow> {
    cell.selectors.iter().flat_map(|selector| {
        cell.adversaries.iter().filter_map(|adversary| report.row(adversary, selector))
    })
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

fn overview(report: &BoundsReport) -> Markup {
    let adversaries = || report.overview.iter().map(String::as_str);
    let forced = |row: &BoundsRow| match row.ratio {
        Some(ratio) => format!("{}{}", if row.exact { "" } else { "~" }, significant(ratio, 3)),
        None => "∞".into(),
    };
    let line = |selector: &String| {
        let cells = adversaries().map(|adversary| report.row(adversary, selector).map(forced));
        [selector.clone()].into_iter().chain(cells.map(Option::unwrap_or_default)).collect()
    };
    let firsts = report.rows.iter().filter(|row| adversaries().next() == Some(&row.adversary));
    let header: Vec<_> = ["selector"].into_iter().chain(adversaries()).collect();
    table(&header, 1, firsts.map(|row| line(&row.selector)))
}
