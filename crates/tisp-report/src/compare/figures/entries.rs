//! The figures that each kind of result holds.

use super::{Measurement, Quantity};
use crate::{
    Body, Interval, Saved,
    plan::{PlanReport, ServerPlan, Size},
    run::{RunReport, SelectorResult},
    sweep::SweepReport,
};

/// A figure of one result.
pub struct Entry {
    pub name: String,
    /// The requests and settings behind it. Figures can be compared only if these are equal.
    pub input: String,
    pub measurement: Measurement,
}

/// What the figures of `saved` measure, and the figures. `None` if it is of another kind.
pub fn entries(saved: &Saved) -> Option<(Quantity, Vec<Entry>)> {
    match &saved.body {
        Body::Run(report) => Some((Quantity::Value, of_run(report))),
        Body::Sweep(report) => Some((Quantity::Value, of_sweep(report))),
        Body::Plan(report) => Some((Quantity::Capacity, of_plan(report, saved.provenance.seed))),
        _ => None,
    }
}

fn timed(result: &SelectorResult) -> Measurement {
    Measurement {
        amount: Some(result.value),
        requests_per_second: Some(result.requests_per_second),
        p99_ns: Some(result.latency_ns.p99),
    }
}

fn untimed(amount: Option<Interval>) -> Measurement {
    Measurement { amount, requests_per_second: None, p99_ns: None }
}

fn of_run(report: &RunReport) -> Vec<Entry> {
    let entry = |result: &SelectorResult| Entry {
        name: result.selector.clone(),
        input: format!("{} {}", report.trace.digest, report.model),
        measurement: timed(result),
    };
    report.results.iter().map(entry).collect()
}

fn of_sweep(report: &SweepReport) -> Vec<Entry> {
    let mut entries = Vec::new();
    for point in &report.points {
        let digest = point.trace.as_ref().map_or("", |trace| &trace.digest);
        let input = format!("{digest} {} {}", report.grid.pinned, report.grid.objective);
        let worked = point.results.iter().map(|cell| (&cell.selector, timed(cell)));
        let failed = point.failures.iter().map(|cell| (&cell.selector, untimed(None)));
        entries.extend(worked.chain(failed).map(|(selector, measurement)| Entry {
            name: format!("{selector} on {point}"),
            input: input.clone(),
            measurement,
        }));
    }
    entries
}

fn of_plan(report: &PlanReport, seed: u64) -> Vec<Entry> {
    let PlanReport { trace, target, objective, pinned, wait, busy_hour, per_day, .. } = report;
    let input =
        format!("{} {target} {objective} {pinned} {wait:?} {busy_hour:?} {per_day}", trace.digest);
    let of_server = |plan: &ServerPlan| {
        let over_seeds = plan.over_seeds.as_ref().map(|seeds| seeds.capacity);
        // Without an interval, another seed's luck would pass for a change, so the seeds must
        // match.
        let depends_on_seed = plan.trials > 1 && over_seeds.is_none();
        Entry {
            name: plan.selector.clone(),
            input: if depends_on_seed { format!("{input} {seed}") } else { input.clone() },
            measurement: untimed(over_seeds.unwrap_or(plan.capacity.map(Interval::exact))),
        }
    };
    // A size's range is about other periods. For the requests that were compared, it is exact.
    let of_size = |(name, size): (String, Size)| Entry {
        name,
        input: input.clone(),
        measurement: untimed(Some(Interval::exact(size.capacity))),
    };
    let resources =
        report.by_resource.iter().map(|plan| (format!("resource {}", plan.load.name), plan.size));
    let sizes = report.answer.map(|size| ("the answer".into(), size)).into_iter().chain(resources);
    sizes.map(of_size).chain(report.all_plans().map(of_server)).collect()
}
