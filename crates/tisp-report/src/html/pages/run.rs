//! The page of `tisp run`.

use maud::{Markup, html};

use super::{latency::latencies, picture};
use crate::{
    Interval,
    html::{
        Page,
        draw::{Mark, Row, Scale, colour_of, key, number, rows},
        parts::{facts, notes, section, table, tiles},
    },
    run::{HighestRate, RunReport, SelectorResult},
    text::{counted, duration, rate, significant},
};

const INTERVAL_NOTE: &str = "± is a 95% confidence interval over the trials.";

pub fn page(report: &RunReport) -> Page {
    let (ranked, groups) = (best_first(&report.results), report.groups());
    let best = ranked.first().filter(|_| report.trace.requests > 0);
    let is_sampled = report.results.iter().any(|result| !result.exact && result.trials > 1);
    let overhead = duration(report.clock_overhead_ns.round());
    let responses = (report.results.iter())
        .filter_map(|result| Some((&*result.selector, &result.open_loop.as_ref()?.response_ns)));
    let body = html! {
        (facts(&report.trace, &report.model.to_string()))
        @if let Some(best) = best {
            (headline_figures(report, best))
            @for (heading, results) in &groups {
                @if report.optimum.is_some() { (ratios(results, *heading)) }
                @else { (accepted(report, results, *heading)) }
            }
            (throughputs("On one core, without reading the input.",
                ranked.iter().map(|result| (&*result.selector, result.requests_per_second))))
            (latencies(
                "Decision latency",
                &format!("Sampled single decisions, with {overhead} of clock overhead."),
                ranked.iter().map(|result| (&*result.selector, &result.latency_ns)),
            ))
            (latencies("Response at the offered rate",
                "From each request's intended arrival.", responses))
            (picture::sections(report))
            (section("The figures", if is_sampled { INTERVAL_NOTE } else { "" }, html! {
                @for (heading, results) in &groups {
                    @if let Some(heading) = heading { h3 { (heading) } }
                    (figures(report, results))
                }
            }))
            (notes(report.group_notes().into_iter().chain(report.hindsight_note())))
        }
    };
    Page {
        command: "run",
        subject: report.trace.name.clone(),
        answer: answer(report, &ranked),
        body,
    }
}

fn best_first<'a>(
    results: impl IntoIterator<Item = &'a SelectorResult>,
) -> Vec<&'a SelectorResult> {
    let mut ranked: Vec<_> = results.into_iter().collect();
    ranked.sort_by(|a, b| b.value.mean.get().total_cmp(&a.value.mean.get()));
    ranked
}

/// `title`, followed by the heading of a group of selectors if it has one.
fn titled(title: &str, group: Option<&str>) -> String {
    group.map_or(title.into(), |group| format!("{title}: {}", group.to_lowercase()))
}

/// The sentence that opens the page: which selector does best, and how well.
fn answer(report: &RunReport, ranked: &[&SelectorResult]) -> String {
    let partial = if report.partial { "The run was interrupted. " } else { "" };
    let Some(best) = ranked.first().filter(|_| report.trace.requests > 0) else {
        return format!("{partial}There are no requests, so there is nothing to decide.");
    };
    let ties = ranked.iter().filter(|result| result.value.high.get() >= best.value.low.get());
    let lead = match (ranked.len(), ties.count()) {
        (1, _) => "",
        (_, 1) => " does best: it",
        _ => " shares the lead: it",
    };
    let requests = counted(report.trace.requests, "request");
    let mut text = format!(
        "{partial}{}{lead} accepts {} of {requests}",
        best.selector,
        expected(best, best.accepted)
    );
    text.extend(
        best.revoked.map(|revoked| format!(" (and revokes {} more)", expected(best, revoked))),
    );
    if report.model.objective != "count" {
        let total = expected(best, best.value);
        text += &format!(" with a total {} of {total}", report.model.objective);
    }
    let Some(ratio) = best.ratio else { return text + "." };
    text += &match (ratio.low, ratio.high) {
        (_, Some(1.0)) => ", which is optimal".into(),
        (None, _) => ", so its ratio to the optimum is unbounded".into(),
        _ => format!(", a ratio of {ratio} to the optimum"),
    };
    let greedy = ranked.iter().find(|result| result.selector == "greedy");
    if let Some(other) = greedy.and_then(|greedy| greedy.ratio).filter(|&other| other != ratio) {
        text += &format!("; greedy's ratio is {other}");
    }
    text + "."
}

/// The mean of a `quantity` of `result`, marked if it is an estimate.
fn expected(result: &SelectorResult, quantity: Interval) -> String {
    match result.exact {
        true => quantity.to_string(),
        false => format!("about {}", significant(quantity.mean.get(), 3)),
    }
}

fn headline_figures(report: &RunReport, best: &SelectorResult) -> Markup {
    let latency = &best.latency_ns;
    tiles([
        report.optimum.map(|optimum| {
            let name = if optimum.is_exact() { "optimum, proved" } else { "optimum, bracketed" };
            (name, optimum.to_string())
        }),
        Some((&*format!("accepted by {}", best.selector), expected(best, best.accepted))),
        Some(("its throughput, in requests/s", rate(best.requests_per_second))),
        (latency.samples > 0).then(|| ("its p99 latency", duration(latency.p99 as f64))),
    ])
}

fn ratios(results: &[&SelectorResult], group: Option<&str>) -> Markup {
    let ranked = best_first(results.iter().copied());
    let row = |result: &&SelectorResult| {
        let ratio = result.ratio?;
        let marks = result.proven_ratio.map(Mark::AtMost).into_iter();
        Some(Row::new(
            &result.selector,
            ratio,
            marks.chain([Mark::ratio(ratio, colour_of(&result.selector))]),
        ))
    };
    let all: Vec<_> = ranked.iter().filter_map(row).collect();
    let measured = (Mark::Range(0.2, 0.8, "plain").sample(), "measured, with its range");
    let is_proven = ranked.iter().any(|result| result.proven_ratio.is_some());
    let proven = is_proven.then(|| (Mark::AtMost(0.6).sample(), "proven bound"));
    let chart = html! {
        (key([measured].into_iter().chain(proven)))
        (rows(&Scale::log("ratio", Row::values(&all, 1.0), number), &all))
    };
    let lead = "The optimum over the selector's expected result: 1 is perfect, and lower is \
        better. A range covers the optimum's bracket and the trials' 95% interval.";
    section(&titled("Ratio to the optimum", group), lead, chart)
}

fn accepted(report: &RunReport, results: &[&SelectorResult], group: Option<&str>) -> Markup {
    let row = |result: &&SelectorResult| {
        Row::new(
            &result.selector,
            expected(result, result.accepted),
            [Mark::Bar(result.accepted.mean.get(), colour_of(&result.selector))],
        )
    };
    let scale = Scale::stepped("requests", [0.0, report.trace.requests as f64], 1.0, number);
    let lead = "The optimum was not computed, so there are no ratios.";
    let all: Vec<_> = best_first(results.iter().copied()).iter().map(row).collect();
    section(&titled("Accepted", group), lead, rows(&scale, &all))
}

/// A section with a bar for each named rate.
pub fn throughputs<'a>(lead: &str, rates: impl Iterator<Item = (&'a str, f64)>) -> Markup {
    let row = |(name, per_second)| {
        Row::new(name, rate(per_second), [Mark::Bar(per_second, colour_of(name))])
    };
    let all: Vec<_> = rates.map(row).collect();
    let scale = Scale::linear("requests a second", Row::values(&all, 0.0), number);
    section("Throughput", lead, rows(&scale, &all))
}

fn figures(report: &RunReport, results: &[&SelectorResult]) -> Markup {
    let header = [&report.outcome_header()[..], &["offered rate", "highest rate"]].concat();
    let row = |result: &&SelectorResult| {
        let offered = result.open_loop.as_ref().map(|open_loop| {
            let held = if open_loop.held { "held" } else { "NOT held" };
            format!("{}/s, {held}", rate(open_loop.offered_per_second))
        });
        let highest = result.highest_rate.as_ref().map(HighestRate::text);
        let mut cells = report.outcome(result, "about ");
        cells.extend([offered, highest].map(Option::unwrap_or_default));
        cells
    };
    table(&header, 1, results.iter().map(row))
}
