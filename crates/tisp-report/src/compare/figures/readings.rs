//! The figures that each kind of result holds.

use serde_json::Value;

use super::{Quantity, Reading};
use crate::{
    Amount, Body, Interval, Saved,
    plan::{Plan, PlanReport},
    run::{RunReport, SelectorResult},
    sweep::SweepReport,
};

/// A figure of one result.
pub struct Entry {
    pub name: String,
    /// All that it rests on. Only figures of equal input can be compared.
    pub input: String,
    pub reading: Reading,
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

fn timed(result: &SelectorResult) -> Reading {
    Reading {
        amount: Some(result.value),
        requests_per_second: Some(result.requests_per_second),
        p99_ns: Some(result.latency_ns.p99),
    }
}

fn untimed(amount: Option<Interval>) -> Reading {
    Reading { amount, requests_per_second: None, p99_ns: None }
}

fn of_run(report: &RunReport) -> Vec<Entry> {
    let entry = |result: &SelectorResult| Entry {
        name: result.selector.clone(),
        input: format!("{} {}", report.trace.digest, report.model),
        reading: timed(result),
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
        entries.extend(worked.chain(failed).map(|(selector, reading)| Entry {
            name: format!("{selector} on {point}"),
            input: input.clone(),
            reading,
        }));
    }
    entries
}

fn of_plan(report: &PlanReport, seed: u64) -> Vec<Entry> {
    let PlanReport { trace, target, objective, pinned, .. } = report;
    let input = format!("{} {target} {objective} {pinned}", trace.digest);
    let of_selector = |plan: &Plan| {
        let over_seeds = plan.over_seeds.as_ref().map(|seeds| seeds.capacity);
        // Without an interval, nothing tells another seed's luck from a change.
        let hangs_on_seed = plan.trials > 1 && over_seeds.is_none();
        Entry {
            name: plan.selector.clone(),
            input: if hangs_on_seed { format!("{input} {seed}") } else { input.clone() },
            reading: untimed(over_seeds.unwrap_or(plan.capacity.map(Interval::exact))),
        }
    };
    let overall = overall_capacities(&serde_json::to_value(report).unwrap_or_default());
    let overall = overall.into_iter().map(|(name, amount)| Entry {
        name,
        input: input.clone(),
        reading: untimed(amount),
    });
    overall.chain(report.plans.iter().map(of_selector)).collect()
}

/// The capacities of a plan's JSON that belong to no one selector.
fn overall_capacities(plan: &Value) -> Vec<(String, Option<Interval>)> {
    let capacity = |holder: &Value| {
        let holder = holder.get("answer").unwrap_or(holder);
        let amount = |key| serde_json::from_value::<Amount>(holder.get(key)?.clone()).ok();
        let mean = amount("capacity")?;
        let [low, high] = ["low", "high"].map(|end| amount(end).unwrap_or(mean));
        Some(Interval { mean, low, high })
    };
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
    let mut all = Vec::new();
    all.extend(plan.get("answer").map(|_| ("the answer".into(), capacity(plan))));
    for live in plan["live"].as_array().into_iter().flatten() {
        all.push((format!("live, pauses {}", text(&live["pauses"])), capacity(live)));
    }
    for (index, own) in plan["by_resource"].as_array().into_iter().flatten().enumerate() {
        let name = ["resource", "name", "label"].iter().find_map(|key| own.get(key));
        all.push((format!("resource {}", name.map_or(index.to_string(), text)), capacity(own)));
    }
    all
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_plans_overall_capacities_are_found() {
        let plan = json!({
            "answer": {"capacity": 40, "low": 38, "high": 41},
            "live": [{"pauses": "held", "capacity": null}],
            "by_resource": [{"resource": "EU", "capacity": 7}],
        });
        let [mean, low, high] = [40, 38, 41].map(Amount::Whole);
        let expected = [
            ("the answer".to_owned(), Some(Interval { mean, low, high })),
            ("live, pauses held".to_owned(), None),
            ("resource EU".to_owned(), Some(Interval::exact(Amount::Whole(7)))),
        ];
        assert_eq!(overall_capacities(&plan), expected);
    }
}
