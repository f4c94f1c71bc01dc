//! A point whose input is an adversary, which builds a trace for each selector.

use anyhow::Result;
use tisp_core::Spec;
use tisp_engine::{Timing, guarded};
use tisp_report::{Latency, bounds::BoundsRow, run::SelectorResult, sweep::Point};

use super::{
    file::SweepFile,
    measure::{catching_panics, failed_cell},
};
use crate::{bounds, context::Context, run::experiment::interval};

/// `point` with what `tisp bounds` gives for `adversary` against each selector.
pub fn attack_all(
    sweep: &SweepFile,
    adversary: &Spec,
    mut point: Point,
    context: &Context,
) -> Point {
    let context = Context { seed: point.seed, ..context.clone() };
    for selector in &sweep.selectors {
        match catching_panics(|| attack_one(adversary, selector, sweep.trials, &context)) {
            Ok((result, attack)) => {
                point.results.push(result);
                point.attacks.push(attack);
            }
            Err(error) => point.failures.push(failed_cell(selector.to_string(), &error)),
        }
    }
    point
}

fn attack_one(
    adversary: &Spec,
    selector: &Spec,
    trials: Option<u64>,
    context: &Context,
) -> Result<(SelectorResult, BoundsRow)> {
    let attack = bounds::attack(adversary, trials, context)?;
    let policy = context.registry.build(selector, &attack.conditions())?;
    let forced = guarded(&policy, || attack.measure(&policy, context.seed))?;
    context.monitor.check()?;
    let row = bounds::row(&adversary.to_string(), &attack, &policy, &forced);
    let accepted = interval(forced.accepted, 0);
    let result = SelectorResult {
        selector: row.selector.clone(),
        group: row.group.clone(),
        parameters: policy.settings().iter().cloned().collect(),
        from_whole_trace: Vec::new(),
        trials: forced.trials,
        exact: row.exact,
        accepted,
        value: accepted,
        revoked: None,
        revoked_after_playing: None,
        ratio: Some(row.ratio_range),
        proven_ratio: row.proven_upper,
        requests_per_second: 0.0,
        latency_ns: Latency::of(&Timing::default().latencies.decision_ns),
        open_loop: None,
        highest_rate: None,
    };
    Ok((result, row))
}
