//! The comparison of servers, in the user's units.

use tisp_core::{Spec, Units, format_fixed};
use tisp_engine::Estimate;
use tisp_plan::{Comparison, ErlangEstimate, Need, Pauses, Served, Traffic};
use tisp_report::{
    Bracket,
    plan::{CurvePoint, ErlangB, Group, LivePlan, OverSeeds, PlanReport, ServerPlan, Service},
};

use crate::{Trace, run::experiment::interval};

/// The live servers come first in every list of servers.
pub const LIVE: [(Pauses, &str); 2] = [(Pauses::Released, "released"), (Pauses::Held, "held")];

/// `comparison` is of the live servers and then `selectors`, on the `traffic` of `trace`.
pub fn add(
    report: &mut PlanReport,
    comparison: &Comparison,
    selectors: &[Spec],
    traffic: &Traffic<'_>,
    trace: &Trace,
) {
    let (live, reserving) = comparison.needs.split_at(LIVE.len());
    let live = live.iter().zip(LIVE).map(|(need, (_, pauses))| LivePlan {
        pauses: pauses.into(),
        plan: server_plan(need, format!("live, pauses {pauses}"), trace),
    });
    let reserving = reserving.iter().zip(selectors);
    let erlang = |ErlangEstimate { load_erlangs, capacity }| ErlangB {
        load_erlangs,
        capacity: trace.amount(capacity),
    };
    let (lower, upper) = comparison.clairvoyant;
    report.live = live.collect();
    report.plans =
        reserving.map(|(need, spec)| server_plan(need, spec.to_string(), trace)).collect();
    report.capacity_step = trace.amount(comparison.step);
    report.clairvoyant = Bracket { lower: trace.amount(lower), upper: trace.amount(upper) };
    report.erlang_b = traffic.erlang_by_mean().map(erlang);
    report.erlang_b_busy_hour = traffic.erlang_by_busy_hour().map(erlang);
}

/// `by_seed` has each server's capacity for each seed.
pub fn add_seeds(report: &mut PlanReport, by_seed: &[Vec<Option<u64>>], trace: &Trace) {
    let live = report.live.iter_mut().map(|live| &mut live.plan);
    for (index, plan) in live.chain(&mut report.plans).enumerate() {
        let found = by_seed.iter().map(|capacities| capacities[index]);
        let samples: Option<Vec<_>> = found.clone().map(|amount| Some(amount? as f64)).collect();
        let estimate = samples.map(|samples| Estimate::of_samples(&samples, f64::INFINITY, 0.0));
        plan.over_seeds = Some(OverSeeds {
            capacities: found.map(|amount| Some(trace.amount(amount?))).collect(),
            capacity: estimate.map(|estimate| interval(estimate, trace.data.units.demand_places)),
        });
    }
}

fn server_plan(need: &Need, selector: String, trace: &Trace) -> ServerPlan {
    ServerPlan {
        selector,
        capacity: need.capacity.map(|units| trace.amount(units)),
        proven_least: need.proven_least,
        trials: need.curve.iter().map(|served| served.trials.into()).max().unwrap_or(1),
        curve: need.curve.iter().map(|served| point(served, trace)).collect(),
        service: need.service.as_ref().map(|found| service(found, trace)),
        over_seeds: None,
    }
}

pub fn point(served: &Served, trace: &Trace) -> CurvePoint {
    CurvePoint {
        capacity: trace.amount(served.capacity),
        meets_target: served.meets_target,
        served: served.value,
        requests_served: served.requests,
        time_served: served.time,
        utilisation: served.utilisation,
        delayed: served.delayed,
        cut_off: served.cut_off,
    }
}

pub fn hour(hour: tisp_plan::Group<i64>, trace: &Trace) -> Group {
    let calendar = trace.calendar();
    group(hour, |first, last| {
        format!("{} to {}", calendar.text(first), calendar.text(last.saturating_add(1)))
    })
}

fn service(service: &tisp_plan::Service, trace: &Trace) -> Service {
    let Units { time, weight_places, demand_places } = trace.data.units;
    let bands = |bands: &[tisp_plan::Group<u64>], show: &dyn Fn(u64) -> String| {
        let label = |first, last| {
            if first == last { show(first) } else { format!("{} to {}", show(first), show(last)) }
        };
        bands.iter().map(|&band| group(band, label)).collect()
    };
    let resource = |number: u32, _| trace.resource_name(number);
    Service {
        worst_hour: service.worst_hour.map(|worst| hour(worst, trace)),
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
