//! The page of `tisp plan`.

use maud::{Markup, html};

use super::load::Charts;
use crate::{
    html::{
        Page,
        draw::{Mark, Plot, Row, SERIES, Scale, colour_of, number, rows, selector_legend},
        parts::{clipped, notes, section, shared_table, tiles},
    },
    plan::{Plan, PlanReport},
    text::moment,
};

pub fn page(report: &PlanReport) -> Page {
    let title = report.unit_name();
    let charts = report.load.as_ref().map(|load| Charts { load, title });
    let body = html! {
        @if report.trace.requests > 0 { (headline_figures(report)) }
        div.findings { @for finding in report.findings(&moment) { p { (clipped(&finding)) } } }
        (notes(report.what_was_read()))
        @if let Some(charts) = &charts {
            (charts.over_time("Demand over time", report.capacity()))
            (charts.week())
            @if !report.by_resource.is_empty() { (resources(report, charts)) }
        }
        @if report.trace.requests > 0 {
            (section("What each kind of server needs", &report.servers_note(), html! {
                (capacities(report))
                (shared_table(report.outcomes()))
            }))
            (service_curves(report))
            (turned_away(report))
            (section("Yardsticks and method", "", html! {
                (shared_table(report.yardsticks()))
                (notes(report.method()))
            }))
        }
    };
    Page { command: "plan", subject: report.trace.name.clone(), answer: report.sentence(), body }
}

fn capacity_title(report: &PlanReport) -> String {
    let each = if report.resources > 1 { " of each resource" } else { "" };
    format!("capacity{each} ({})", report.unit_name())
}

fn headline_figures(report: &PlanReport) -> Markup {
    let range = report.answer.map(|size| size.range());
    let peak = report.load.as_ref().map_or(report.peak_demand, |load| load.peak_demand);
    let needed = format!("{} needed", report.unit_name());
    tiles([
        report.capacity().map(|capacity| (&*needed, capacity.to_string())),
        range.map(|range| ("for another period", range.to_string())),
        Some(("peak demand", peak.to_string())),
        report.billed_demand().map(|p95| ("95th percentile", p95)),
        report.answer.and_then(|size| Some(("servers", size.servers?.to_string()))),
    ])
}

fn resources(report: &PlanReport, charts: &Charts<'_>) -> Markup {
    let each = report.by_resource.iter().map(|own| (&own.load, Some(own.size.capacity)));
    let content =
        html! { (shared_table(report.resource_sizes(&moment))) (charts.by_resource(each)) };
    section("Each resource", "What each needs to meet the target by itself.", content)
}

fn capacities(report: &PlanReport) -> Markup {
    let row = |plan: &Plan| {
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
    let chart = |plans: &[&Plan]| {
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
    let mut tables = report.groups(&moment);
    tables.retain(|table| !table.rows.is_empty());
    let lead = "The share of each group that a server serves at its own capacity.";
    html! {
        @if !tables.is_empty() {
            (section("Who is served", lead, html! { @for table in tables { (shared_table(table)) } }))
        }
    }
}
