//! The page of `tisp plan`.

use maud::{Markup, html};

use crate::{
    Amount, Bracket,
    html::{
        Page,
        draw::{Mark, Plot, Row, SERIES, Scale, legend, number, rows},
        parts::{facts, notes, section, table, tiles},
    },
    plan::{ErlangB, Group, Plan, PlanReport, Service},
    text::{counted, grouped, percent, significant},
};

const OUT_OF_REACH: &str = "out of reach";

pub fn page(report: &PlanReport) -> Page {
    let body = html! {
        (facts(&report.trace, if report.pinned { "pinned channels" } else { "" }))
        @if report.trace.requests > 0 {
            (headline_figures(report))
            (service_curves(report))
            (capacities(report))
            (section("At that capacity", "", outcomes(report)))
            (turned_away(report))
        }
    };
    Page { command: "plan", subject: report.trace.name.clone(), answer: report.sentence(), body }
}

/// The capacity that is enough under every seed.
fn needed(plan: &Plan) -> String {
    plan.capacity_range().map_or(OUT_OF_REACH.into(), |(_, most)| most.to_string())
}

fn capacity_title(report: &PlanReport) -> String {
    let unit = match (report.has_demands, report.pinned) {
        (true, _) => "in the units of the demands",
        (false, true) => "in channels",
        (false, false) => "in streams",
    };
    format!("capacity{}, {unit}", if report.resources > 1 { " of each resource" } else { "" })
}

fn headline_figures(report: &PlanReport) -> Markup {
    let plans = &report.plans[..report.plans.len().min(SERIES.len())];
    let names: Vec<_> = plans.iter().map(|plan| format!("needed with {}", plan.selector)).collect();
    let plans = names.iter().map(String::as_str).zip(plans.iter().map(needed));
    let yardsticks = [
        ("needed with hindsight", report.clairvoyant.to_string()),
        ("peak demand", report.peak_demand.to_string()),
    ];
    tiles(plans.chain(yardsticks).map(Some))
}

fn service_curves(report: &PlanReport) -> Markup {
    let points = || report.plans.iter().flat_map(|plan| &plan.curve);
    let capacities = points().map(|point| point.capacity.get());
    let x = Scale::stepped(&capacity_title(report), capacities, report.capacity_step.get(), number);
    let whole = match report.objective.as_str() {
        "count" => "requests",
        "length" => "requested time",
        _ => "requested weight",
    };
    let shares = points().map(|point| point.served).chain([report.target, 0.99, 1.0]);
    let y = Scale::linear(&format!("{whole} served"), shares, |share| number(share * 100.0) + "%");
    let chart = |plans: &[Plan]| {
        let mut plot = Plot::new(&x, &y);
        for (series, plan) in plans.iter().enumerate() {
            let curve = plan.curve.iter().map(|point| (point.capacity.get(), point.served));
            plot.line(series, &curve.collect::<Vec<_>>());
            if let Some(answer) = plan.at_capacity() {
                plot.ring(series, answer.capacity.get(), answer.served);
            }
        }
        plot.rule(report.target, &format!("target {}%", number(report.target * 100.0)));
        html! { (legend(plans.iter().map(|plan| &*plan.selector))) (plot) }
    };
    let has_seeds = report.plans.iter().any(|plan| plan.over_seeds.is_some());
    let lead = format!(
        "A ring marks the least capacity that meets the target{}.",
        if has_seeds { " in the first draw of the traffic" } else { "" }
    );
    let charts = html! { @for plans in report.plans.chunks(SERIES.len()) { (chart(plans)) } };
    section("Service against capacity", &lead, charts)
}

fn capacities(report: &PlanReport) -> Markup {
    let span = |name: &str, low: Amount, high: Amount, class| {
        let figure = Bracket { lower: low, upper: high };
        let bars = [Mark::Bar(high.get(), "muted"), Mark::Bar(low.get(), class)];
        Row::new(name, figure, bars)
    };
    let plan = |plan: &Plan| match plan.capacity_range() {
        Some((low, high)) => span(&plan.selector, low, high, "main"),
        None => Row::new(&plan.selector, OUT_OF_REACH, []),
    };
    let erlang = |estimate: &Option<ErlangB>, load: &str| {
        let &ErlangB { load_erlangs, capacity } = estimate.as_ref()?;
        let name = format!("Erlang B, {load} ({} erlangs)", significant(load_erlangs, 3));
        Some(span(&name, capacity, capacity, "plain"))
    };
    let clairvoyant = report.clairvoyant;
    let mut all: Vec<_> = report.plans.iter().map(plan).collect();
    all.push(span("with hindsight", clairvoyant.lower, clairvoyant.upper, "best"));
    all.push(span("peak demand", report.peak_demand, report.peak_demand, "plain"));
    all.extend(erlang(&report.erlang_b, "mean load"));
    all.extend(erlang(&report.erlang_b_busy_hour, &format!("busiest {}", report.hour_name())));
    let step = report.capacity_step.get();
    let scale = Scale::stepped(&capacity_title(report), Row::values(&all, 0.0), step, number);
    let lead = "No policy can do with less than a scheduler with hindsight. Erlang B is the \
        textbook estimate for steady traffic. The pale end of a bar is a range.";
    section("The capacity needed", lead, rows(&scale, &all))
}

fn outcomes(report: &PlanReport) -> Markup {
    let header = [
        "selector",
        "capacity",
        "mean over seeds",
        "requests served",
        "time served",
        "utilisation",
    ];
    let row = |plan: &Plan| {
        let point = plan.at_capacity();
        let cells = [
            Some(plan.selector.clone()),
            Some(plan.capacity.map_or(OUT_OF_REACH.into(), |capacity| capacity.to_string())),
            plan.over_seeds.as_ref().and_then(|seeds| Some(seeds.capacity?.to_string())),
            point.map(|point| percent(point.requests_served)),
            point.map(|point| percent(point.time_served)),
            point.map(|point| percent(point.utilisation)),
        ];
        cells.map(Option::unwrap_or_default).into()
    };
    let mut sentences = Vec::new();
    for Plan { selector, service, .. } in &report.plans {
        let Some(Service { worst_hour, worst_resource, .. }) = service else { continue };
        for (what, worst) in [(report.hour_name(), worst_hour), ("resource", worst_resource)] {
            sentences.extend(worst.as_ref().map(|Group { label, requests, requests_served }| {
                let (share, all) = (percent(*requests_served), counted(*requests, "request"));
                format!("In its worst {what}, {label}, {selector} serves {share} of {all}.")
            }));
        }
    }
    sentences.extend(report.notes());
    html! { (table(&header, 1, report.plans.iter().map(row))) (notes(sentences)) }
}

fn turned_away(report: &PlanReport) -> Markup {
    let tables = [
        groups(report, "length", |service| &service.by_length),
        groups(report, "weight", |service| &service.by_weight),
        groups(report, "demand", |service| &service.by_demand),
    ];
    let lead = "The share of each group of requests that a selector serves at its capacity.";
    match tables.iter().any(Option::is_some) {
        true => {
            section("Who is served", lead, html! { @for own in tables.iter().flatten() { (own) } })
        }
        false => html! {},
    }
}

/// `None` unless the requests differ in this respect.
fn groups(report: &PlanReport, name: &str, of: fn(&Service) -> &[Group]) -> Option<Markup> {
    let (mut header, mut columns) = (vec![name, "requests"], Vec::new());
    for plan in &report.plans {
        header.extend(plan.service.as_ref().map(|_| &*plan.selector));
        columns.extend(plan.service.as_ref().map(of));
    }
    let row = |(index, group): (usize, &Group)| {
        let shares = columns.iter().filter_map(|groups| Some(groups.get(index)?.requests_served));
        [group.label.clone(), grouped(group.requests)]
            .into_iter()
            .chain(shares.map(percent))
            .collect()
    };
    let first = columns.first().filter(|groups| groups.len() > 1)?;
    Some(table(&header, 1, first.iter().enumerate().map(row)))
}
