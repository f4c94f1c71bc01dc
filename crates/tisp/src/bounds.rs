//! The paper's Table 1, measured: adversaries against selectors.

use anyhow::Result;
use tisp_core::{Batch, Spec, parallel};
use tisp_engine::guarded;
use tisp_report::{
    Body,
    bounds::{BoundsCell, BoundsReport, BoundsRow, BoundsVerdict},
    run::Ratio,
};
use tisp_select::{Conditions, Policy};
use tisp_workload::{Attack, Cell, Contradiction, Forced, OVERVIEW, TABLE_1};

use crate::{
    Error, Report, Trace,
    context::{Context, context_methods},
    model::{policies, selector_specs},
};

/// Measures the ratios that adversaries force on selectors, beside the proven bounds.
#[derive(Clone, Default)]
#[must_use]
pub struct Bounds {
    adversaries: Vec<String>,
    selectors: Vec<String>,
    context: Context,
}

impl Bounds {
    /// The adversaries of the paper's Table 1, against every selector.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an adversary to run in place of those of Table 1, such as `stack:q=10`.
    pub fn adversary(mut self, spec: impl Into<String>) -> Self {
        self.adversaries.push(spec.into());
        self
    }

    /// Adds a selector to run in place of all.
    pub fn selector(mut self, spec: impl Into<String>) -> Self {
        self.selectors.push(spec.into());
        self
    }

    context_methods!();

    /// Measures each pair. [`Report::failure`] says whether a ratio contradicts a theorem.
    ///
    /// # Errors
    /// If a name or a parameter is unknown, a selector panics, or it is cancelled.
    pub fn run(&self) -> Result<Report, Error> {
        self.context.call(|| self.table())
    }

    /// The trace that `adversary` builds against the first selector, or against `greedy`.
    ///
    /// # Errors
    /// If a name or a parameter is unknown, or the selector panics.
    pub fn trace(&self, adversary: &str) -> Result<Trace, Error> {
        let context = &self.context;
        context.call(|| {
            let attack = Attack::new(&adversary.parse()?)?;
            let selector = self.selectors.first().map_or("greedy", String::as_str).parse()?;
            let policy = context.registry.build(&selector, &attack.conditions())?;
            let requests = guarded(&policy, || attack.trace(&policy, context.seed))?;
            warn_if_defaults_differ(context, &selector, &policy, &requests);
            Ok(Trace::new(adversary.into(), requests.into(), Default::default(), false))
        })
    }

    fn table(&self) -> Result<Report> {
        let table = if self.adversaries.is_empty() { TABLE_1 } else { &[] };
        let of_table = table.iter().flat_map(|cell| cell.adversaries).copied();
        let named = selector_specs(&self.selectors, &self.context)?;
        let mut attacks: Vec<(String, Attack, Vec<Policy>)> = Vec::new();
        let mut selectors = named.clone();
        for spec in self.adversaries.iter().map(String::as_str).chain(of_table) {
            let spec: Spec = spec.parse()?;
            if attacks.iter().all(|(name, ..)| *name != spec.to_string()) {
                let attack = Attack::new(&spec)?;
                let policies = policies(&selectors, &attack.conditions(), &self.context)?;
                // A selector that is left out for want of a parameter is then warned of only once.
                selectors = policies
                    .iter()
                    .map(|policy| policy.name().parse())
                    .collect::<Result<_, _>>()?;
                attacks.push((spec.to_string(), attack, policies));
            }
        }
        let shows_all = !table.is_empty() && named.is_empty();
        Ok(self.context.report(Body::Bounds(BoundsReport {
            cells: table
                .iter()
                .map(|cell| saved_cell(cell, if named.is_empty() { &[] } else { &selectors }))
                .collect(),
            overview: if shows_all { owned(OVERVIEW) } else { Vec::new() },
            rows: measure(&attacks, &self.context)?,
        })))
    }
}

fn saved_cell(cell: &Cell, named: &[Spec]) -> BoundsCell {
    BoundsCell {
        inputs: cell.inputs.into(),
        problem: cell.problem.into(),
        lower: cell.lower.into(),
        upper: cell.upper.map(Into::into),
        adversaries: owned(cell.adversaries),
        selectors: match named {
            [] => owned(&[cell.selector]),
            named => named.iter().map(Spec::to_string).collect(),
        },
    }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

fn measure(attacks: &[(String, Attack, Vec<Policy>)], context: &Context) -> Result<Vec<BoundsRow>> {
    let pairs: Vec<_> = attacks
        .iter()
        .flat_map(|(name, attack, policies)| policies.iter().map(move |one| (name, attack, one)))
        .collect();
    let steps = context.monitor.steps("", Some(pairs.len() as u64));
    let measure_pair = |(name, attack, policy): (&String, &Attack, &Policy)| {
        context.monitor.check()?;
        steps.describe(&format!("{name} against {}", policy.name()));
        let forced = guarded(policy, || attack.measure(policy, context.seed))?;
        steps.advance(1);
        Ok(row(name, attack, policy, &forced))
    };
    parallel::try_map(pairs, measure_pair)
}

fn row(adversary: &str, attack: &Attack, policy: &Policy, forced: &Forced) -> BoundsRow {
    let bounded = |ratio: f64| ratio.is_finite().then_some(ratio);
    let (low, high) = forced.ratio_range();
    BoundsRow {
        adversary: adversary.into(),
        selector: policy.name().into(),
        group: policy.group().map(|group| group.name().into()),
        requests: forced.requests as u64,
        delta: attack.delta(),
        optimum: forced.optimum,
        accepted: forced.accepted(),
        exact: forced.is_exact(),
        ratio: bounded(forced.ratio()),
        ratio_range: Ratio { low: bounded(low), high: bounded(high) },
        proven_lower: forced.proven_lower(),
        guaranteed: forced.guaranteed(),
        proven_upper: forced.proven_upper,
        verdict: match forced.contradiction() {
            None => BoundsVerdict::Consistent,
            Some(Contradiction::BelowLowerBound) => BoundsVerdict::BelowLowerBound,
            Some(Contradiction::AboveUpperBound) => BoundsVerdict::AboveUpperBound,
        },
    }
}

/// A selector's defaults come from the lengths that the adversary might have used, but on replay
/// from those that it did use.
fn warn_if_defaults_differ(context: &Context, selector: &Spec, policy: &Policy, requests: &Batch) {
    let on_replay = context.registry.build(selector, &Conditions::of(requests));
    if on_replay.is_ok_and(|on_replay| on_replay.settings() == policy.settings()) {
        return;
    }
    let settings = policy.settings().iter().map(|(key, value)| format!("{key}={value}"));
    let settings = settings.collect::<Vec<_>>().join(",");
    context.monitor.warn(format!(
        "on this trace {name} has other defaults; to replay the attack, use ‹selector = {name}:{settings}›",
        name = selector.name()
    ));
}
