//! The page of `tisp opt`.

use maud::html;

use crate::{
    html::{
        Page,
        draw::{Mark, Row, Scale, number, rows},
        parts::{facts, section, tiles},
    },
    opt::OptReport,
    text::{counted, duration, grouped},
};

pub fn page(report: &OptReport) -> Page {
    let OptReport { trace, model, optimum, accepted, solve_seconds } = report;
    let unit = match model.objective.as_str() {
        "count" => "requests",
        "length" if trace.in_seconds => "length in seconds",
        other => other,
    };
    let requests = counted(trace.requests, "request");
    let proof = if optimum.is_exact() { "this is proved" } else { "both ends are proved" };
    let answer = match model.objective.as_str() {
        "count" => format!("The best schedule accepts {optimum} of {requests}; {proof}."),
        _ => format!("The best schedule of {requests} has a total {unit} of {optimum}; {proof}."),
    };
    let bars = [
        Row::new("a schedule reaches", optimum.lower, [Mark::Bar(optimum.lower.get(), "best")]),
        Row::new("none exceeds", optimum.upper, [Mark::Bar(optimum.upper.get(), "muted")]),
    ];
    let body = html! {
        (facts(trace, &model.to_string()))
        (tiles([
            Some(("optimum", optimum.to_string())),
            Some(("requests in the schedule found", grouped(accepted))),
            Some(("time to solve", duration(solve_seconds * 1e9))),
        ]))
        (section(
            "The bracket",
            "The optimum lies between a schedule that was found and a bound on all schedules.",
            rows(&Scale::linear(unit, Row::values(&bars, 0.0), number), &bars),
        ))
    };
    Page { command: "opt", subject: trace.name.clone(), answer, body }
}
