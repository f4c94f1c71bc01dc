//! The page of `tisp compare`.

use maud::{Markup, html};

use crate::{
    compare::{CompareReport, Comparison, SpeedVerdict, figures},
    html::{
        Page,
        draw::{Mark, Row, Scale, key, number, rows},
        parts::{notes, section, table},
    },
};

pub fn page(report: &CompareReport) -> Page {
    let tables = match &report.figures {
        Some(all) => {
            let (header, rows) = figures::table(all);
            section("The figures", "", table(&header, figures::TEXT_COLUMNS, rows))
        }
        None => benchmarks(report),
    };
    let body = html! { (notes(report.notes())) (tables) };
    let subject = format!("{} against {}", report.new.name, report.old.name);
    Page { command: "compare", subject, answer: report.headline(), body }
}

fn benchmarks(report: &CompareReport) -> Markup {
    let failing_first = report.failing_first();
    let header = ["benchmark", "gate", "behaviour", "old", "new", "interval of the change"];
    html! {
        (changes(&failing_first, report.rules.threshold))
        (section("The benchmarks", "", table(&header, 3, failing_first.iter().copied().map(cells))))
    }
}

fn changes(benchmarks: &[&Comparison], threshold: f64) -> Markup {
    let row = |benchmark: &&Comparison| {
        let speed = benchmark.speed?;
        let change = speed.change?;
        let class = match speed.verdict {
            SpeedVerdict::Slower => "alarm",
            SpeedVerdict::Inconclusive => "muted",
            SpeedVerdict::NotSlower | SpeedVerdict::Faster => "main",
        };
        let range = Mark::Range(speed.low.unwrap_or(change), speed.high.unwrap_or(change), class);
        let figure = format!("{}, {}", signed(change), speed.verdict.text());
        Some(Row::new(&benchmark.name, figure, [range, Mark::Rule(threshold)]))
    };
    let all: Vec<_> = benchmarks.iter().filter_map(row).collect();
    let label =
        |change: f64| format!("{}{}%", if change > 0.0 { "+" } else { "" }, number(change * 100.0));
    let scale =
        Scale::linear("change in the cost of a request", Row::values(&all, -threshold), label);
    let chart = html! {
        (key([
            (Mark::Range(0.2, 0.8, "main").sample(), "confidence interval"),
            (Mark::Rule(0.5).sample(), "threshold"),
        ]))
        (rows(&scale, &all))
    };
    let lead = "A benchmark is slower only if its whole interval is beyond the threshold.";
    html! { @if !all.is_empty() { (section("Speed", lead, chart)) } }
}

fn cells(benchmark: &Comparison) -> Vec<String> {
    let [old_cost, new_cost] = benchmark.costs();
    let interval = benchmark.speed.and_then(|speed| speed.low.zip(speed.high));
    let cells = [
        Some(benchmark.name.clone()),
        benchmark.fails.then(|| "FAILS".into()),
        Some(benchmark.behaviour_text()),
        old_cost,
        new_cost,
        interval.map(|(low, high)| format!("{} to {}", signed(low), signed(high))),
    ];
    cells.map(Option::unwrap_or_default).into()
}

fn signed(change: f64) -> String {
    format!("{:+.1}%", change * 100.0)
}
