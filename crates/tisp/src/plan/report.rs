//! The engine's answer in the user's units.

use tisp_core::{Spec, Trace, Units, format_fixed};
use tisp_engine::{
    Estimate,
    plan::{self as engine, Answer, ErlangEstimate, Served, Target, Traffic},
};
use tisp_report::{
    Amount, Bracket,
    plan::{CurvePoint, ErlangB, Group, OverSeeds, Plan, PlanReport, Service},
};

use crate::{model::ModelSettings, run::experiment::interval};

/// The report, but for what the search finds.
pub fn yardsticks(
    model: &ModelSettings,
    target: Target,
    input: &crate::Trace,
    traffic: &Traffic<'_>,
) -> PlanReport {
    let places = input.data.units.demand_places;
    let erlang = |ErlangEstimate { load_erlangs, capacity }| ErlangB {
        load_erlangs,
        capacity: Amount::fixed(capacity, places),
    };
    PlanReport {
        trace: input.summary(),
        target: target.share(),
        objective: model.objective.to_string(),
        pinned: model.pinned,
        has_demands: input.data.requests.has_demands() || places > 0,
        resources: traffic.resources() as u64,
        capacity_step: Amount::Whole(1),
        peak_demand: Amount::fixed(traffic.peak_demand, places),
        clairvoyant: Bracket::fixed(0, traffic.peak_demand, places),
        erlang_b: traffic.erlang_by_mean().map(erlang),
        erlang_b_busy_hour: traffic.erlang_by_busy_hour().map(erlang),
        plans: Vec::new(),
    }
}

pub fn with_answer(
    report: PlanReport,
    answer: &Answer,
    specs: &[Spec],
    trace: &Trace,
) -> PlanReport {
    let units = trace.units;
    let point = |served: &Served| CurvePoint {
        capacity: capacity(served.capacity, units),
        meets_target: served.meets_target,
        served: served.value,
        requests_served: served.requests,
        time_served: served.time,
        utilisation: served.utilisation,
    };
    let plan = |(plan, spec): (&engine::Plan, &Spec)| Plan {
        selector: spec.to_string(),
        capacity: plan.capacity.map(|amount| capacity(amount, units)),
        proven_least: plan.proven_least,
        trials: plan.curve.iter().map(|served| served.trials.into()).max().unwrap_or(1),
        curve: plan.curve.iter().map(point).collect(),
        service: plan.service.as_ref().map(|found| service(found, trace)),
        over_seeds: None,
    };
    let (lower, upper) = answer.clairvoyant;
    PlanReport {
        capacity_step: capacity(answer.step, units),
        clairvoyant: Bracket::fixed(lower.into(), upper.into(), units.demand_places),
        plans: answer.plans.iter().zip(specs).map(plan).collect(),
        ..report
    }
}

/// `by_seed` has each plan's capacity for each seed.
pub fn add_seeds(report: &mut PlanReport, by_seed: &[Vec<Option<u64>>], units: Units) {
    for (index, plan) in report.plans.iter_mut().enumerate() {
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

fn service(service: &engine::Service, trace: &Trace) -> Service {
    let Units { time, weight_places, demand_places } = trace.units;
    let bands = |bands: &[engine::Group<u64>], show: &dyn Fn(u64) -> String| {
        let label = |first, last| {
            if first == last { show(first) } else { format!("{} to {}", show(first), show(last)) }
        };
        bands.iter().map(|&band| group(band, label)).collect()
    };
    let hour = |first, last: i64| {
        format!("{} to {}", time.format_time(first), time.format_time(last.saturating_add(1)))
    };
    let resource = |number: u32, _| {
        trace.resource_names.get(number as usize).cloned().unwrap_or_else(|| number.to_string())
    };
    Service {
        worst_hour: service.worst_hour.map(|worst| group(worst, hour)),
        worst_resource: service.worst_resource.map(|worst| group(worst, resource)),
        by_length: bands(&service.by_length, &|ticks| time.format_length(ticks.into())),
        by_weight: bands(&service.by_weight, &|weight| format_fixed(weight.into(), weight_places)),
        by_demand: bands(&service.by_demand, &|demand| format_fixed(demand.into(), demand_places)),
    }
}

fn group<K>(group: engine::Group<K>, label: impl FnOnce(K, K) -> String) -> Group {
    Group {
        label: label(group.first, group.last),
        requests: group.requests,
        requests_served: group.served,
    }
}
