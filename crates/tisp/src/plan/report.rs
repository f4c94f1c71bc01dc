//! The planner's answer in the user's units.

use tisp_core::{Spec, Units, format_fixed};
use tisp_engine::{Estimate, percentile_95};
use tisp_plan::{Comparison, ErlangEstimate, Goal, Need, Served, Traffic};
use tisp_report::{
    Amount, Bracket,
    plan::{CurvePoint, ErlangB, Group, LivePlan, OverSeeds, Plan, PlanReport, Service},
};

use super::{settings::counts_demands, work::LIVE};
use crate::{Trace, run::experiment::interval};

/// The part of the report that needs no search.
pub fn of_traffic(goal: &Goal, trace: &Trace, traffic: &Traffic<'_>) -> PlanReport {
    let (places, calendar) = (trace.data.units.demand_places, &goal.calendar);
    let erlang = |ErlangEstimate { load_erlangs, capacity }| ErlangB {
        load_erlangs,
        capacity: Amount::fixed(capacity, places),
    };
    let peak = traffic.timelines.peak();
    let p95 = percentile_95(traffic.timelines.together(), calendar);
    PlanReport {
        trace: trace.summary(),
        target: goal.target.share(),
        objective: goal.objective.to_string(),
        pinned: false,
        has_demands: counts_demands(trace),
        resources: traffic.resources() as u64,
        capacity_step: Amount::Whole(1),
        peak_demand: Amount::fixed(peak.demand, places),
        clairvoyant: Bracket::fixed(0, peak.demand, places),
        erlang_b: traffic.erlang_by_mean().map(erlang),
        erlang_b_busy_hour: traffic.erlang_by_busy_hour().map(erlang),
        plans: Vec::new(),
        answer: None,
        resamples: 0,
        has_bookings: false,
        live: Vec::new(),
        wait: (goal.wait_ticks > 0).then(|| calendar.unit.format_length(goal.wait_ticks.into())),
        busy_hour: traffic.busy_hour().map(|ends| ends.map(|end| calendar.text(end)).join(" to ")),
        grow: None,
        by_resource: Vec::new(),
        pooled_capacity: None,
        present: None,
        servers: None,
        demand_unit: None,
        peak_at: (peak.demand > 0).then(|| calendar.text(peak.at)),
        p95_demand: p95.map(|load| trace.in_demand_units(load)),
        load: None,
        reading: trace.reading_summary(),
        order: trace.order(),
    }
}

pub fn with_plans(
    report: PlanReport,
    comparison: &Comparison,
    specs: &[Spec],
    trace: &Trace,
) -> PlanReport {
    let units = trace.data.units;
    let plan = |plan: &Need, selector: String| Plan {
        selector,
        capacity: plan.capacity.map(|amount| capacity(amount, units)),
        proven_least: plan.proven_least,
        trials: plan.curve.iter().map(|served| served.trials.into()).max().unwrap_or(1),
        curve: plan.curve.iter().map(|served| point(served, trace)).collect(),
        service: plan.service.as_ref().map(|found| service(found, trace)),
        over_seeds: None,
    };
    let (live, reserving) = comparison.plans.split_at(LIVE.len());
    let live = live.iter().zip(LIVE).map(|(own, (_, pauses))| LivePlan {
        pauses: pauses.into(),
        plan: plan(own, format!("live, pauses {pauses}")),
    });
    let (lower, upper) = comparison.clairvoyant;
    PlanReport {
        capacity_step: capacity(comparison.step, units),
        clairvoyant: Bracket::fixed(lower.into(), upper.into(), units.demand_places),
        live: live.collect(),
        plans: reserving.iter().zip(specs).map(|(own, spec)| plan(own, spec.to_string())).collect(),
        ..report
    }
}

pub fn point(served: &Served, trace: &Trace) -> CurvePoint {
    CurvePoint {
        capacity: capacity(served.capacity, trace.data.units),
        meets_target: served.meets_target,
        served: served.value,
        requests_served: served.requests,
        time_served: served.time,
        utilisation: served.utilisation,
        delayed: served.delayed,
        cut_off: served.cut_off,
    }
}

/// `by_seed` has each plan's capacity for each seed.
pub fn add_seeds(report: &mut PlanReport, by_seed: &[Vec<Option<u64>>], units: Units) {
    let live = report.live.iter_mut().map(|live| &mut live.plan);
    for (index, plan) in live.chain(&mut report.plans).enumerate() {
        let found = by_seed.iter().map(|capacities| capacities[index]);
        let samples: Option<Vec<_>> = found.clone().map(|amount| Some(amount? as f64)).collect();
        let estimate = samples.map(|samples| Estimate::of_samples(&samples, f64::INFINITY, 0.0));
        plan.over_seeds = Some(OverSeeds {
            capacities: found.map(|amount| Some(capacity(amount?, units))).collect(),
            capacity: estimate.map(|estimate| interval(estimate, units.demand_places)),
        });
    }
}

fn capacity(amount: u64, units: Units) -> Amount {
    Amount::fixed(amount.into(), units.demand_places)
}

pub fn service(service: &tisp_plan::Service, trace: &Trace) -> Service {
    let Units { time, weight_places, demand_places } = trace.data.units;
    let calendar = trace.calendar();
    let bands = |bands: &[tisp_plan::Group<u64>], show: &dyn Fn(u64) -> String| {
        let label = |first, last| {
            if first == last { show(first) } else { format!("{} to {}", show(first), show(last)) }
        };
        bands.iter().map(|&band| group(band, label)).collect()
    };
    let hour = |first, last: i64| {
        format!("{} to {}", calendar.text(first), calendar.text(last.saturating_add(1)))
    };
    let resource = |number: u32, _| trace.resource_name(number);
    Service {
        worst_hour: service.worst_hour.map(|worst| group(worst, hour)),
        worst_resource: service.worst_resource.map(|worst| group(worst, resource)),
        by_length: bands(&service.by_length, &|ticks| time.format_length(ticks.into())),
        by_weight: bands(&service.by_weight, &|weight| format_fixed(weight.into(), weight_places)),
        by_demand: bands(&service.by_demand, &|demand| format_fixed(demand.into(), demand_places)),
    }
}

fn group<K>(group: tisp_plan::Group<K>, label: impl FnOnce(K, K) -> String) -> Group {
    Group {
        label: label(group.first, group.last),
        requests: group.requests,
        requests_served: group.served,
    }
}
