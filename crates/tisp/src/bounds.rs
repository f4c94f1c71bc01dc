//! The paper's Table 1, measured: adversaries against selectors.

use anyhow::Result;
use rayon::prelude::*;
use tisp_core::{Batch, Segment, Spec, message, setting};
use tisp_engine::guarded;
use tisp_report::{
    Body,
    bounds::{BoundsCell, BoundsReport, BoundsRow, BoundsVerdict, FoundRequest},
    run::Ratio,
};
use tisp_select::{Conditions, Policy};
use tisp_workload::{Attack, Cell, Contradiction, Forced, OVERVIEW, TABLE_1};

use crate::{
    Error, Report, Trace,
    context::{Context, context_methods},
    error::bad_setting,
    model::{policies, selector_specs},
    run::experiment::MAX_TRIALS,
};

/// Measures the ratios that adversaries force on selectors, beside the proven bounds.
#[derive(Clone, Default)]
#[must_use]
pub struct Bounds {
    adversaries: Vec<String>,
    selectors: Vec<String>,
    trials: Option<u64>,
    shows_details: bool,
    context: Context,
}

impl Bounds {
    /// The adversaries of the paper's Table 1, against every selector.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an adversary to run in place of those of Table 1, such as `stack:q=10` or
    /// `search:t=2`.
    pub fn adversary(mut self, spec: impl Into<String>) -> Self {
        self.adversaries.push(spec.into());
        self
    }

    /// Adds a selector to run in place of all.
    pub fn selector(mut self, spec: impl Into<String>) -> Self {
        self.selectors.push(spec.into());
        self
    }

    /// The trials behind a ratio that cannot be exact. The default is 20,000, or 2,048 against an
    /// adversary that flips coins itself.
    pub fn trials(self, trials: u64) -> Self {
        Self { trials: Some(trials), ..self }
    }

    /// Whether the report's text goes on from Table 1 to every measurement. The JSON has them anyway.
    pub fn details(self, details: bool) -> Self {
        Self { shows_details: details, ..self }
    }

    context_methods!();

    /// Measures each pair. [`Report::failure`] says whether a ratio contradicts a theorem.
    ///
    /// # Errors
    /// If a name or a parameter is unknown, a selector panics, or it is cancelled.
    pub fn run(&self) -> Result<Report, Error> {
        self.context.call(|| self.measure())
    }

    /// The trace that `adversary` builds against the first selector, or against `greedy`.
    ///
    /// # Errors
    /// If a name or a parameter is unknown, or the selector panics.
    pub fn trace(&self, adversary: &str) -> Result<Trace, Error> {
        let context = &self.context;
        context.call(|| {
            let attack = attack(&adversary.parse()?, None, context)?;
            let selector = self.selectors.first().map_or("greedy", String::as_str).parse()?;
            let policy = context.registry.build(&selector, &attack.conditions())?;
            let requests = guarded(&policy, || attack.trace(&policy, context.seed))?;
            context.monitor.check()?;
            warn_if_defaults_differ(context, &selector, &policy, &requests);
            Ok(Trace::new(adversary.into(), requests.into(), Default::default(), false))
        })
    }

    fn measure(&self) -> Result<Report> {
        if self.trials.is_some_and(|trials| !(1..=MAX_TRIALS).contains(&trials)) {
            return Err(bad_setting(message!(
                setting("trials"),
                " must be from 1 to {MAX_TRIALS}"
            )));
        }
        let table = if self.adversaries.is_empty() { TABLE_1 } else { &[] };
        let mut selectors = selector_specs(&self.selectors, &self.context)?;
        let has_named_selectors = !selectors.is_empty();
        let contests = self.contests(table, &mut selectors)?;
        let named = if has_named_selectors { &selectors[..] } else { &[] };
        let has_overview = !table.is_empty() && !has_named_selectors;
        Ok(self.context.report(Body::Bounds(BoundsReport {
            cells: table.iter().map(|cell| saved_cell(cell, named)).collect(),
            overview: if has_overview { owned(OVERVIEW) } else { Vec::new() },
            rows: measure_all(&contests, &self.context)?,
            shows_details: self.shows_details,
        })))
    }

    /// A contest for each adversary that was named or is in `table`. `selectors` is narrowed to
    /// those that can be set up, so that each of the others is warned of only once.
    fn contests(&self, table: &[Cell], selectors: &mut Vec<Spec>) -> Result<Vec<Contest>> {
        let in_table = table.iter().flat_map(|cell| cell.adversaries).copied();
        let mut contests: Vec<Contest> = Vec::new();
        for spec in self.adversaries.iter().map(String::as_str).chain(in_table) {
            let spec: Spec = spec.parse()?;
            let adversary = spec.to_string();
            if contests.iter().any(|contest| contest.adversary == adversary) {
                continue;
            }
            let attack = attack(&spec, self.trials, &self.context)?;
            let policies = policies(selectors, &attack.conditions(), &self.context)?;
            *selectors = policies.iter().map(|it| it.name().parse()).collect::<Result<_, _>>()?;
            contests.push(Contest { adversary, attack, policies });
        }
        Ok(contests)
    }
}

/// The adversary that `spec` names, which stops when the call is cancelled.
pub(crate) fn attack(spec: &Spec, trials: Option<u64>, context: &Context) -> Result<Attack> {
    let mut attack = Attack::new(spec)?;
    (attack.trials, attack.monitor) = (trials, context.monitor.clone());
    Ok(attack)
}

/// One adversary, and the selectors that are set up to meet it.
struct Contest {
    adversary: String,
    attack: Attack,
    policies: Vec<Policy>,
}

/// `cell` as it is saved, with the `named` selectors in place of the paper's if there are any.
fn saved_cell(cell: &Cell, named: &[Spec]) -> BoundsCell {
    BoundsCell {
        inputs: cell.inputs.into(),
        problem: cell.problem.into(),
        lower: cell.lower.into(),
        upper: cell.upper.map(Into::into),
        lower_source: cell.sources[0].into(),
        upper_source: cell.sources[1].into(),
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

fn measure_all(contests: &[Contest], context: &Context) -> Result<Vec<BoundsRow>> {
    let pairs: Vec<_> = contests
        .iter()
        .flat_map(|contest| contest.policies.iter().map(move |policy| (contest, policy)))
        .collect();
    let steps = context.monitor.steps("", Some(pairs.len() as u64));
    let measure_pair = |(Contest { adversary, attack, .. }, policy): (&Contest, &Policy)| {
        context.monitor.check()?;
        steps.describe(&format!("{adversary} against {}", policy.name()));
        let forced = guarded(policy, || attack.measure(policy, context.seed))?;
        context.monitor.check()?;
        steps.advance(1);
        Ok(row(adversary, attack, policy, &forced))
    };
    pairs.into_par_iter().with_max_len(1).map(measure_pair).collect()
}

/// What `adversary` has `forced` on `policy`, as it is saved.
pub(crate) fn row(adversary: &str, attack: &Attack, policy: &Policy, forced: &Forced) -> BoundsRow {
    let bounded = |ratio: f64| ratio.is_finite().then_some(ratio);
    let (low, high) = forced.ratio_range();
    let ends = |it: &Segment| (it.start().cast_unsigned(), it.end().cast_unsigned());
    let found = forced.found.iter().map(|request| FoundRequest {
        segments: request.segments.iter().map(ends).collect(),
        chance: request.chance,
        optimal: request.is_optimal,
    });
    BoundsRow {
        adversary: adversary.into(),
        selector: policy.name().into(),
        group: policy.group().map(|group| group.name().into()),
        requests: forced.requests as u64,
        max_segments: Some(forced.max_segments as u64),
        trials: Some(forced.trials),
        found: found.collect(),
        delta: attack.delta(),
        optimum: forced.optimum,
        accepted: forced.accepted.mean,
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

/// Warns if a run on the adversary's trace would meet another selector than the adversary did.
/// During the attack, defaults come from the lengths that might be used; in a run, from those that
/// were.
fn warn_if_defaults_differ(context: &Context, selector: &Spec, policy: &Policy, requests: &Batch) {
    let on_replay = context.registry.build(selector, &Conditions::of(requests));
    if on_replay.is_ok_and(|on_replay| on_replay.settings() == policy.settings()) {
        return;
    }
    let settings = policy.settings().iter().map(|(key, value)| format!("{key}={value}"));
    let settings = settings.collect::<Vec<_>>().join(",");
    let name = selector.name();
    context.monitor.warn(message!(
        "on this trace {name} has other defaults; to replay the attack, use ",
        setting("selector").to(format_args!("{name}:{settings}"))
    ));
}
