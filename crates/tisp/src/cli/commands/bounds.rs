//! `tisp bounds`.

use anyhow::Result;
use rayon::prelude::*;
use tisp_core::Spec;
use tisp_engine::guarded;
use tisp_report::{
    Body,
    bounds::{BoundsCell, BoundsReport, BoundsRow, BoundsVerdict},
    run::Ratio,
};
use tisp_select::Policy;
use tisp_workload::{Attack, Cell, Contradiction, Forced, OVERVIEW, TABLE_1};

use crate::cli::{Context, failure::Failure, model::SelectorArgs, output::OutputArgs, progress};

const EXAMPLES: &str = "\
Examples:
  tisp bounds
  tisp bounds -s av -s greedy
  tisp bounds -a two-length-pairs:q=10,k=8 -s av --json -";

/// The paper's Table 1, measured: adversaries against selectors
///
/// Each cell shows the proven bounds and the ratio that its adversary forces on the paper's
/// selector, or on those you name. It exits with 3 if a ratio contradicts a theorem beyond its error.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An adversary to run in place of those of Table 1; repeat it for more. See `tisp list`
    #[arg(short, long = "adversary", value_name = "NAME[:KEY=VALUE,...]")]
    adversaries: Vec<Spec>,
    #[command(flatten)]
    selectors: SelectorArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let table = if self.adversaries.is_empty() { TABLE_1 } else { &[] };
        let mut specs = self.adversaries.clone();
        for adversary in table.iter().flat_map(|cell| cell.adversaries) {
            specs.push(adversary.parse()?);
        }
        let mut attacks: Vec<(String, Attack, Vec<Policy>)> = Vec::new();
        let mut selectors = self.selectors.clone();
        for spec in specs {
            if attacks.iter().all(|(name, ..)| *name != spec.to_string()) {
                let attack = Attack::new(&spec)?;
                let policies = selectors.policies(&context.registry, &attack.conditions())?;
                // A selector that is left out for want of a parameter is then warned of only once.
                let names = policies.iter().map(|policy| policy.name().parse());
                selectors.specs = names.collect::<Result<_, _>>()?;
                attacks.push((spec.to_string(), attack, policies));
            }
        }
        let outputs = self.output.open([])?;

        let shows_all = !table.is_empty() && self.selectors.specs.is_empty();
        let report = BoundsReport {
            cells: table.iter().map(|cell| self.saved_cell(cell)).collect(),
            overview: if shows_all { owned(OVERVIEW) } else { Vec::new() },
            rows: measure(&attacks, context.seed)?,
        };
        let contradictions = report.contradictions();
        outputs.emit(context, Body::Bounds(report))?;
        match &contradictions[..] {
            [] => Ok(()),
            [only] => Err(Failure::gate(only)),
            [first, rest @ ..] => Err(Failure::gate(format!("{first}; and {} more", rest.len()))),
        }
    }

    fn saved_cell(&self, cell: &Cell) -> BoundsCell {
        BoundsCell {
            inputs: cell.inputs.into(),
            problem: cell.problem.into(),
            lower: cell.lower.into(),
            upper: cell.upper.map(Into::into),
            adversaries: owned(cell.adversaries),
            selectors: match &self.selectors.specs[..] {
                [] => owned(&[cell.selector]),
                named => named.iter().map(Spec::to_string).collect(),
            },
        }
    }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

fn measure(attacks: &[(String, Attack, Vec<Policy>)], seed: u64) -> Result<Vec<BoundsRow>> {
    let pairs: Vec<_> = attacks
        .iter()
        .flat_map(|(name, attack, policies)| policies.iter().map(move |one| (name, attack, one)))
        .collect();
    let progress = progress::bar(pairs.len() as u64);
    let measure_pair = |(name, attack, policy): (&String, &Attack, &Policy)| {
        progress.set_message(format!("{name} against {}", policy.name()));
        let forced = guarded(policy, || attack.measure(policy, seed))?;
        progress.inc(1);
        Ok(row(name, attack, policy, &forced))
    };
    pairs.into_par_iter().map(measure_pair).collect()
}

fn row(adversary: &str, attack: &Attack, policy: &Policy, forced: &Forced) -> BoundsRow {
    let bounded = |ratio: f64| ratio.is_finite().then_some(ratio);
    let (low, high) = forced.ratio_range();
    BoundsRow {
        adversary: adversary.into(),
        selector: policy.name().into(),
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
