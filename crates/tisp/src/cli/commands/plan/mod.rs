//! `tisp plan`.

mod report;

use anyhow::Result;
use rayon::prelude::*;
use tisp_core::{Capacity, Spec, Trace};
use tisp_engine::plan::{Question, REACH_IN_PEAKS, Recipe, Target, Traffic};
use tisp_io::Reading;
use tisp_report::{Body, plan::PlanReport};
use tisp_select::{Conditions, Registry};

use crate::cli::{
    Context,
    failure::Failure,
    input::InputArgs,
    model::{RuleArgs, SelectorArgs},
    output::OutputArgs,
    progress,
};

const DEFAULT_SELECTORS: [&str; 2] = ["greedy", "adaptive"];
const SEEDS_WHEN_GROWN: u64 = 5;

const EXAMPLES: &str = "\
Examples:
  tisp plan ViewingActivity.csv --grow 50 --html plan.html
  tisp plan sessions.csv --demand bitrate --resource server --target 99.9%";

/// Find the least capacity that serves a share of the requests
///
/// Compares greedy and adaptive, unless selectors are named. With no input, it plans for a built-in
/// Video-on-Demand evening. Exits with 3 if a selector cannot reach the target.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The share of the objective to serve, such as 99% or 0.999
    #[arg(long, value_name = "SHARE", default_value = "99%")]
    target: Target,
    /// Draws of grown or generated traffic to answer for [default: 5 with --grow, otherwise 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1000))]
    seeds: Option<u64>,
    /// Runs at each capacity of a selector that draws on chance
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    trials: u32,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    selectors: SelectorArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten, next_help_heading = None)]
    input: InputArgs,
}

impl Args {
    pub fn run(mut self, context: &Context) -> Result<()> {
        self.input = self.input.or_demo();
        if self.selectors.specs.is_empty() {
            self.selectors.specs =
                DEFAULT_SELECTORS.into_iter().map(str::parse).collect::<Result<_, _>>()?;
        }
        self.selectors.check(&context.registry)?;
        let outputs = self.output.open(self.input.path.as_deref())?;
        let report = self.plan(context)?;
        let short = report.plans.iter().filter(|plan| plan.capacity_range().is_none());
        let short: Vec<_> = short.map(|plan| plan.selector.clone()).collect();
        outputs.emit(context, Body::Plan(report))?;
        if short.is_empty() {
            return Ok(());
        }
        Err(Failure::gate(format!(
            "the target is out of reach of {}, even at {REACH_IN_PEAKS} times the peak demand; \
             lower --target, or choose a selector that declines less",
            short.join(" and ")
        )))
    }

    fn plan(&self, context: &Context) -> Result<PlanReport> {
        let is_grown = self.input.options.grow.is_some();
        let seeds = self.seeds.unwrap_or(if is_grown { SEEDS_WHEN_GROWN } else { 1 });
        // A file is read once, since it may be a pipe.
        let file = self.input.path.as_deref().filter(|_| seeds > 1);
        let original = file.map(|path| tisp_io::load(path, &self.input.options)).transpose()?;
        let first = match &original {
            Some(original) => {
                let (trace, reading) = self.draw(Some(original), context.seed)?;
                self.input.loaded(trace, reading)?
            }
            None => self.input.load(context.seed)?,
        };

        let bar = progress::bar(seeds);
        bar.set_message("searching");
        let (answer, mut report) =
            self.ask(&context.registry, &first.trace, context.seed, |question| {
                let (answer, yardsticks) = rayon::join(
                    || question.answer(),
                    || report::yardsticks(self, &first, question.traffic),
                );
                let answer = answer?;
                let report =
                    report::with_answer(yardsticks, &answer, &self.selectors.specs, &first.trace);
                Ok((answer, report))
            })?;

        bar.inc(1);
        let capacities_under = |offset| {
            let seed = context.seed.wrapping_add(offset);
            let (trace, _) = self.draw(original.as_ref(), seed)?;
            let found = self
                .ask(&context.registry, &trace, seed, |question| question.capacities_near(&answer));
            bar.inc(1);
            found
        };
        let mut by_seed: Vec<_> =
            (1..seeds).into_par_iter().map(capacities_under).collect::<Result<_>>()?;
        by_seed.insert(0, answer.plans.iter().map(|plan| plan.capacity).collect());
        if seeds > 1 {
            report::add_seeds(&mut report, &by_seed, first.trace.units);
        }
        Ok(report)
    }

    /// The traffic under `seed`: the `original` file reshaped, or else the workload.
    fn draw(&self, original: Option<&(Trace, Reading)>, seed: u64) -> Result<(Trace, Reading)> {
        let (trace, mut reading) = match (original, &self.input.workload) {
            (Some(original), _) => original.clone(),
            (None, spec) => {
                let spec = spec.as_ref().expect("without a file there is a workload");
                (tisp_workload::generate(spec, seed)?, Reading::default())
            }
        };
        Ok((tisp_io::reshape(trace, &self.input.options, seed, &mut reading)?, reading))
    }

    fn ask<T>(
        &self,
        registry: &Registry,
        trace: &Trace,
        seed: u64,
        answer: impl FnOnce(&Question<'_, anyhow::Error>) -> Result<T>,
    ) -> Result<T> {
        let RuleArgs { pinned, objective } = self.rules;
        let conditions =
            Conditions { objective, units: trace.units, ..Conditions::of(&trace.requests) };
        let capacity = if pinned { Capacity::Pinned } else { Capacity::Pooled };
        let recipe = |spec: &Spec| -> Result<Recipe<'_, anyhow::Error>> {
            // A bad parameter shows before any search.
            registry.build(spec, &conditions)?;
            let spec = spec.clone();
            Ok(Box::new(move |units| {
                Ok(registry
                    .build(&spec, &Conditions { capacity: capacity(units), ..conditions })?)
            }))
        };
        let recipes: Vec<_> = self.selectors.specs.iter().map(recipe).collect::<Result<_>>()?;
        let traffic = Traffic::new(&trace.requests, trace.units.time, objective, self.target);
        answer(&Question { traffic: &traffic, recipes: &recipes, seed, trials: self.trials })
    }
}
