//! The least capacity that serves a share of the requests.

mod report;

use std::fmt::Display;

use anyhow::Result;
use rayon::prelude::*;
use tisp_core::{Capacity, Spec};
use tisp_engine::plan::{Question, Recipe, Target, Traffic};
use tisp_report::{Body, plan::PlanReport};
use tisp_select::Conditions;

use crate::{
    Error, Input, Report,
    context::{Context, context_methods},
    error::bad_setting,
    model::{ModelSettings, model_methods, selector_specs},
};

const DEFAULT_SELECTORS: [&str; 2] = ["greedy", "adaptive"];
const SEEDS_WHEN_GROWN: u64 = 5;
const MAX_SEEDS: u64 = 1000;
const MAX_TRIALS: u32 = 100_000;

/// Finds the least capacity that serves a share of the requests.
#[derive(Clone)]
#[must_use]
pub struct Plan {
    input: Input,
    target: String,
    selectors: Vec<String>,
    model: ModelSettings,
    seeds: Option<u64>,
    trials: u32,
    context: Context,
}

impl Plan {
    /// A plan to serve 99% of the requests of `input`.
    pub fn new(input: impl Into<Input>) -> Self {
        Self {
            input: input.into(),
            target: "99%".into(),
            selectors: Vec::new(),
            model: ModelSettings::default(),
            seeds: None,
            trials: 16,
            context: Context::default(),
        }
    }

    /// The share of the objective to serve, such as `"99.9%"` or `0.999`.
    pub fn target(self, share: impl Display) -> Self {
        Self { target: share.to_string(), ..self }
    }

    /// Adds a selector to plan for. With none, they are `greedy` and `adaptive`.
    pub fn selector(mut self, spec: impl Into<String>) -> Self {
        self.selectors.push(spec.into());
        self
    }

    model_methods!();

    /// The draws of grown or generated traffic to answer for. The default is 5 with growth, and
    /// otherwise 1.
    pub fn seeds(self, seeds: u64) -> Self {
        Self { seeds: Some(seeds), ..self }
    }

    /// The trials at each capacity of a selector that draws on chance. The default is 16.
    pub fn trials(self, trials: u32) -> Self {
        Self { trials, ..self }
    }

    context_methods!();

    /// Makes the plan. [`Report::failure`] says whether the target is out of reach.
    ///
    /// # Errors
    /// If the input or a setting cannot be used, a selector panics, or it is cancelled.
    pub fn run(&self) -> Result<Report, Error> {
        self.context.call(|| Ok(self.context.report(Body::Plan(self.plan()?))))
    }

    fn plan(&self) -> Result<PlanReport> {
        let (seed, monitor) = (self.context.seed, &self.context.monitor);
        let target: Target =
            self.target.parse().map_err(|why| bad_setting(format!("‹target›: {why}")))?;
        let defaults = DEFAULT_SELECTORS.map(String::from);
        let specs = selector_specs(
            if self.selectors.is_empty() { &defaults } else { &self.selectors },
            &self.context,
        )?;
        let is_grown = self.input.options.given().contains(&"grow");
        let seeds = self.seeds.unwrap_or(if is_grown { SEEDS_WHEN_GROWN } else { 1 });
        if !(1..=MAX_SEEDS).contains(&seeds) || !(1..=MAX_TRIALS).contains(&self.trials) {
            return Err(bad_setting(format!(
                "‹seeds› must be from 1 to {MAX_SEEDS}, and ‹trials› from 1 to {MAX_TRIALS}"
            )));
        }

        // A file is read once, since it may be a pipe.
        let original = self.input.original(seed, monitor)?;
        let first = self.input.reshape(original.clone(), seed)?;
        first.warnings().iter().for_each(|warning| monitor.warn(warning));
        let steps = monitor.steps("searching", Some(seeds));
        let (answer, mut report) = self.ask(&specs, target, &first.data, seed, |question| {
            let (answer, yardsticks) = rayon::join(
                || question.answer(),
                || report::yardsticks(&self.model, target, &first, question.traffic),
            );
            let answer = answer?;
            let report = report::with_answer(yardsticks, &answer, &specs, &first.data);
            Ok((answer, report))
        })?;
        steps.advance(1);

        let capacities_under = |offset| {
            let seed = seed.wrapping_add(offset);
            let drawn = if self.input.is_workload() {
                self.input.original(seed, monitor)?
            } else {
                original.clone()
            };
            let trace = self.input.reshape(drawn, seed)?;
            let found = self.ask(&specs, target, &trace.data, seed, |question| {
                question.capacities_near(&answer)
            });
            steps.advance(1);
            found
        };
        let mut by_seed: Vec<_> =
            (1..seeds).into_par_iter().map(capacities_under).collect::<Result<_>>()?;
        by_seed.insert(0, answer.plans.iter().map(|plan| plan.capacity).collect());
        if seeds > 1 {
            report::add_seeds(&mut report, &by_seed, first.data.units);
        }
        Ok(report)
    }

    fn ask<T>(
        &self,
        specs: &[Spec],
        target: Target,
        trace: &tisp_core::Trace,
        seed: u64,
        answer: impl FnOnce(&Question<'_, anyhow::Error>) -> Result<T>,
    ) -> Result<T> {
        let ModelSettings { pinned, objective, .. } = self.model;
        let Context { registry, monitor, .. } = &self.context;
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
        let recipes: Vec<_> = specs.iter().map(recipe).collect::<Result<_>>()?;
        let traffic = Traffic::new(&trace.requests, trace.units.time, objective, target);
        answer(&Question {
            traffic: &traffic,
            recipes: &recipes,
            seed,
            trials: self.trials,
            monitor,
        })
    }
}
