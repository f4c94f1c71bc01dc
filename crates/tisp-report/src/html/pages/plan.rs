//! The page of `tisp plan`.

mod forecast;

use maud::{Markup, html};

use super::load::Charts;
use crate::{
    html::{
        Page,
        draw::{Mark, Plot, Row, SERIES, Scale, colour_of, number, rows, selector_legend},
        parts::{notes, paragraphs, section, shared_table},
    },
    plan::{PlanReport, ServerPlan},
};

pub fn page(report: &PlanReport) -> Page {
    let title = report.unit_name();
    let charts = report.load.as_ref().map(|load| Charts { load, title });
    let body = html! {
        (paragraphs("alarm-note", report.alarms()))
        @if let Some(chart) = forecast::chart(report) { (chart) }
        @else if let Some(charts) = &charts { (charts.over_time("Demand over time", report.advised())) }
        div.findings { (paragraphs("sentence", report.findings())) }
        (shared_table(report.choice_table()))
        (notes([report.extent_read()]))
        (notes(report.warnings()))
        @if let Some(charts) = &charts {
            @if !report.by_resource.is_empty() { (resources(report, charts)) }
            @if report.forecast.is_some() { (charts.over_time("Load in the log", None)) }
            (charts.week())
        }
        @if report.trace.requests > 0 && !report.is_brief { (comparison(report)) }
        (section("Reading and method", "", html! {
            (notes(report.how_it_was_read()))
            @if !report.is_brief { (shared_table(report.yardsticks())) (notes(report.method())) }
            @else { (notes(report.source_of_range())) }
        }))
    };
    let answer = report.headline().join(" ");
    Page { command: "plan", subject: report.trace.name.clone(), answer, body }
}

fn comparison(report: &PlanReport) -> Markup {
    let needs = html! { (capacities(report)) (shared_table(report.outcomes())) };
    html! {
        (section("What each kind of server needed", &report.servers_note(), needs))
        (service_curves(report))
        (turned_away(report))
    }
}

fn capacity_title(report: &PlanReport) -> String {
    let each = if report.resources > 1 { " of each resource" } else { "" };
    format!("capacity{each} ({})", report.unit_name())
}

fn resources(report: &PlanReport, charts: &Charts<'_>) -> Markup {
    let each =
        report.by_resource.iter().map(|it| (&it.load, it.size.advised.or(Some(it.size.capacity))));
    let content = html! { (shared_table(report.resource_sizes())) (charts.by_resource(each)) };
    section("Each resource", "What each needs to meet the target by itself.", content)
}

fn capacities(report: &PlanReport) -> Markup {
    let row = |plan: &ServerPlan| {
        let bar =
            plan.capacity.map(|capacity| Mark::Bar(capacity.get(), colour_of(&plan.selector)));
        Row::new(&report.label(plan), plan.capacity_text(), bar)
    };
    let all: Vec<_> = report.all_plans().map(row).collect();
    let step = report.capacity_step.get();
    rows(&Scale::stepped(&capacity_title(report), Row::values(&all, 0.0), step, number), &all)
}

fn service_curves(report: &PlanReport) -> Markup {
    let plans: Vec<_> = report.all_plans().collect();
    let points = || plans.iter().flat_map(|plan| &plan.curve);
    let capacities = points().map(|point| point.capacity.get());
    let x = Scale::stepped(&capacity_title(report), capacities, report.capacity_step.get(), number);
    let shares = points().map(|point| point.served).chain([report.target, 0.99, 1.0]);
    let y = Scale::linear(&format!("share of {} served", report.whole()), shares, |share| {
        number(share * 100.0) + "%"
    });
    let chart = |plans: &[&ServerPlan]| {
        let mut plot = Plot::new(&x, &y);
        for (series, plan) in plans.iter().enumerate() {
            let curve = plan.curve.iter().map(|point| (point.capacity.get(), point.served));
            plot.selector_line(series, &plan.selector, &curve.collect::<Vec<_>>());
            if let Some(answer) = plan.at_capacity() {
                plot.ring(series, &plan.selector, answer.capacity.get(), answer.served);
            }
        }
        plot.rule(report.target, &format!("target {}%", number(report.target * 100.0)));
        html! { (selector_legend(plans.iter().map(|plan| &*plan.selector))) (plot) }
    };
    let charts = html! { @for plans in plans.chunks(SERIES.len()) { (chart(plans)) } };
    let lead = "A ring marks the least capacity that meets the target.";
    section("Service against capacity", lead, charts)
}

fn turned_away(report: &PlanReport) -> Markup {
    let mut tables = report.groups();
    tables.retain(|table| !table.rows.is_empty());
    let lead = "The share of each group that a server serves at its own capacity.";
    html! {
        @if !tables.is_empty() {
            (section("Who is served", lead, html! { @for table in tables { (shared_table(table)) } }))
        }
    }
}
