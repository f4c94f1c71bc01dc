//! The page of `tisp sweep` and `tisp merge`.

use maud::{Markup, html};

use super::{latency::latencies, run::throughputs};
use crate::{
    html::{
        Page,
        draw::{
            Mark, Plot, Row, SERIES, Scale, colour_of, key, line_sample, number, panels, rows,
            selector_legend,
        },
        parts::{at_most, notes, section, table},
    },
    run::SelectorResult,
    sweep::{ErrorCurves, ParameterCurve, ParameterStep, Point, SelectorSummary, SweepReport},
    text::significant,
};

const MAX_CHARTED_INPUTS: usize = 8;
const MAX_CHARTED_SELECTORS: usize = 2 * SERIES.len();
/// Values that differ by more than this factor get a logarithmic axis.
const MAX_LINEAR_FACTOR: f64 = 40.0;

/// What a chart by capacity shows.
struct Charted {
    /// A cell's value, in the form in which it is averaged over the seeds.
    of: fn(&Point, &SelectorResult) -> Option<f64>,
    /// Turns that mean into what is drawn.
    from_mean: fn(f64) -> f64,
    scale: fn(Vec<f64>) -> Scale,
    unit: &'static str,
}

const ACCEPTED: Charted = Charted {
    of: |point, result| Some(point.accepted_share(result)),
    from_mean: |share| share * 100.0,
    scale: |shares| {
        let shares = shares.into_iter().chain([0.0, 100.0]);
        Scale::linear("requests accepted", shares, |percent| number(percent) + "%")
    },
    unit: "%",
};

const RATIO: Charted = Charted {
    of: |_, result| Some(result.ratio?.high.unwrap_or(f64::INFINITY).ln()),
    from_mean: f64::exp,
    scale: |ratios| Scale::log("ratio, upper end", ratios.into_iter().chain([1.0]), number),
    unit: "",
};

pub fn page(report: &SweepReport) -> Page {
    let summaries = || report.summaries.iter().filter(|summary| summary.cells > 0);
    let failures = report.failures().map(|(point, cell)| cell.describe(point));
    let body = html! {
        p.facts { (report.scope()) }
        @if report.failures().next().is_some() { (section("Failed cells", "", notes(failures))) }
        @if summaries().next().is_some() {
            (notes(report.attack_notes()))
            (by_parameter(report))
            (by_error(report))
            (ratios(&report.summaries))
            (by_capacity(report))
            @let rates = || summaries().filter_map(|it| Some((&*it.selector, it.requests_per_second?)));
            @if rates().next().is_some() { (throughputs(SweepReport::TIMING_NOTE, rates())) }
            (latencies("Decision latency", "The histograms of all cells, added up.",
                summaries().map(|it| (&*it.selector, &it.latency_ns))))
            (section("By selector", "",
                table(&SweepReport::SUMMARY_HEADER, 1, report.summary_rows())))
            (section("By cell", "", table(&SweepReport::CELL_HEADER, 2, report.cell_rows())))
        }
    };
    Page { command: "sweep", subject: report.grid.name.clone(), answer: report.answer(), body }
}

fn ratios(summaries: &[SelectorSummary]) -> Markup {
    let row = |summary: &SelectorSummary| {
        let (mean, worst) = summary.mean_ratio.zip(summary.worst_ratio)?;
        let marks = [Mark::ratio(worst, "faded"), Mark::ratio(mean, "main")];
        Some(Row::new(&summary.selector, format!("{mean}, at worst {worst}"), marks))
    };
    let all: Vec<_> = summaries.iter().filter_map(row).collect();
    let meanings = [("main", "mean"), ("faded", "worst cell")];
    let chart = html! {
        (key(meanings.map(|(class, meaning)| (Mark::Range(0.5, 0.5, class).sample(), meaning))))
        (rows(&Scale::log("ratio", Row::values(&all, 1.0), number), &all))
    };
    html! {
        @if !all.is_empty() { (section("Ratio to the optimum", SweepReport::RATIO_NOTE, chart)) }
    }
}

fn by_parameter(report: &SweepReport) -> Markup {
    let curves = report.by_parameter();
    let titles: Vec<_> =
        curves.iter().map(|it| format!("{} on {}", it.selector, it.title)).collect();
    let content = html! {
        (panels(titles.iter().map(String::as_str).zip(curves.iter().map(parameter_chart))))
        (table(&SweepReport::BY_PARAMETER_HEADER, 3, report.by_parameter_rows()))
    };
    let (title, lead) = ("Ratio against a parameter", SweepReport::BY_PARAMETER_NOTE);
    html! { @if !curves.is_empty() { (section(title, lead, content)) } }
}

/// A selector's ratio by a parameter, between the bounds that are proven for it.
fn parameter_chart(curve: &ParameterCurve<'_>) -> Markup {
    let points = |height: fn(&ParameterStep) -> Option<f64>| -> Vec<_> {
        curve.steps.iter().filter_map(|step| Some((step.value.get(), height(step)?))).collect()
    };
    let lines = [
        ("measured, upper end", colour_of(curve.selector), points(|step| step.ratio.high)),
        ("proven bound", "plain", points(|step| step.upper)),
        ("adversary's guarantee", "plain", points(|step| step.lower)),
    ];
    let drawn = || lines.iter().enumerate().filter(|(_, (.., points))| !points.is_empty());
    let values = || curve.steps.iter().map(|step| step.value.get());
    let ratios = || lines.iter().flat_map(|(.., points)| points).map(|point| point.1).chain([1.0]);
    let (x, y) =
        (axis_for(curve.parameter, values().collect()), axis_for("ratio", ratios().collect()));
    let mut plot = Plot::new(&x, &y);
    // The measured line comes last, so that a bound which it meets does not hide it.
    drawn()
        .rev()
        .for_each(|(series, (_, colour, points))| plot.coloured_line(series, colour, points));
    html! {
        (key(drawn().map(|(series, &(meaning, colour, _))| (line_sample(series, colour), meaning))))
        (plot)
    }
}

/// A linear axis, on which linear growth is a straight line, unless `values` lie far apart.
fn axis_for(title: &str, values: Vec<f64>) -> Scale {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    if least > 0.0 && values.iter().any(|&value| value > MAX_LINEAR_FACTOR * least) {
        return Scale::log(title, values, number);
    }
    let least_step = f64::from(values.iter().all(|value| value.fract() == 0.0));
    Scale::stepped(title, values, least_step, number)
}

fn by_error(report: &SweepReport) -> Markup {
    let (inputs, more_inputs) = at_most(MAX_CHARTED_INPUTS, report.by_error());
    let (selectors, more_selectors) =
        at_most(MAX_CHARTED_SELECTORS, report.grid.selectors.iter().map(String::as_str));
    // A chart has room for only so many selectors, from the `first` on.
    let chart = |curves: &ErrorCurves, first: usize| {
        let x = Scale::linear("error of the predictions", curves.errors.iter().copied(), number);
        let y =
            Scale::linear("value, of the optimum", [0.0, 1.0], |share| number(share * 100.0) + "%");
        let mut plot = Plot::new(&x, &y);
        let series = selectors.iter().zip(&curves.shares).skip(first).take(SERIES.len());
        for (series, (name, shares)) in series.enumerate() {
            let cells = curves.errors.iter().zip(shares);
            let points: Vec<_> =
                cells.filter_map(|(&error, &share)| Some((error, share?))).collect();
            plot.selector_line(series, name, &points);
        }
        html! { (plot) }
    };
    let charts = html! {
        @for (nth, group) in selectors.chunks(SERIES.len()).enumerate() {
            (selector_legend(group.iter().copied()))
            (panels(inputs.iter().map(|curves| (&*curves.title, chart(curves, nth * SERIES.len())))))
        }
        (more_inputs) (more_selectors)
    };
    html! {
        @if !inputs.is_empty() { (section("Value against error", SweepReport::BY_ERROR_NOTE, charts)) }
    }
}

fn by_capacity(report: &SweepReport) -> Markup {
    let inputs = report.points.chunk_by(|a, b| a.input == b.input);
    let is_charted = |point: &Point| point.varied.is_none() && !point.results.is_empty();
    let inputs = inputs.filter(|points| points.iter().any(is_charted));
    let (inputs, more_inputs) = at_most(MAX_CHARTED_INPUTS, inputs);
    let (selectors, more_selectors) =
        at_most(MAX_CHARTED_SELECTORS, report.grid.selectors.iter().map(String::as_str));
    let charts = html! {
        @for group in selectors.chunks(SERIES.len()) {
            (selector_legend(group.iter().copied()))
            @for points in &inputs {
                @let charts = [ACCEPTED, RATIO].map(|charted| chart(points, group, &charted));
                (panels(charts.into_iter().flatten().map(|chart| (&*points[0].input, chart))))
            }
        }
        (more_inputs) (more_selectors)
    };
    let lead = "Means over the seeds and errors. An unbounded ratio is not drawn.";
    html! { @if !inputs.is_empty() { (section("By input and capacity", lead, charts)) } }
}

/// `charted` on one input: lines over its capacities, or dots if it has only one.
fn chart(points: &[Point], selectors: &[&str], charted: &Charted) -> Option<Markup> {
    let curves: Vec<_> = selectors.iter().map(|name| curve(points, name, charted)).collect();
    let (capacities, values): (Vec<_>, Vec<_>) = curves.iter().flatten().copied().unzip();
    let first = *capacities.first()?;
    let y = (charted.scale)(values);
    if capacities.iter().all(|&capacity| capacity == first) {
        let row = |(name, curve): (&&str, &Vec<(f64, f64)>)| {
            let &(_, value) = curve.first()?;
            let figure = significant(value, 3) + charted.unit;
            Some(Row::new(name, figure, [Mark::Range(value, value, colour_of(name))]))
        };
        let all: Vec<_> = selectors.iter().zip(&curves).filter_map(row).collect();
        return Some(rows(&y, &all));
    }
    let x = Scale::log("capacity", capacities, number);
    let mut plot = Plot::new(&x, &y);
    for (series, curve) in curves.iter().enumerate() {
        plot.selector_line(series, selectors[series], curve);
    }
    Some(html! { (plot) })
}

/// The mean over the seeds at each capacity, where it is finite.
fn curve(points: &[Point], selector: &str, charted: &Charted) -> Vec<(f64, f64)> {
    let cell = |point: &Point| {
        Some((point.capacity.get(), (charted.of)(point, point.result_of(selector)?)?))
    };
    let mut cells: Vec<_> = points.iter().filter_map(cell).collect();
    cells.sort_by(|a, b| a.0.total_cmp(&b.0));
    let means = cells.chunk_by(|a, b| a.0 == b.0).map(|seeds| {
        let mean = seeds.iter().map(|cell| cell.1).sum::<f64>() / seeds.len() as f64;
        (seeds[0].0, (charted.from_mean)(mean))
    });
    means.filter(|(_, value)| value.is_finite()).collect()
}
