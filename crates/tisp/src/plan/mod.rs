//! The least capacity that serves a share of the requests.

mod answer;
mod report;
mod settings;
mod unit;
mod work;

use std::fmt::Display;

use anyhow::Result;
use tisp_core::{message, setting};
use tisp_plan::{PlanError, Target};
use tisp_report::{Body, plan::PlanReport};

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
///
/// The answer is for a live server, which knows nothing ahead. If requests are made before they
/// start, it is for `greedy`.
#[derive(Clone)]
#[must_use]
pub struct Plan {
    input: Input,
    target: String,
    selectors: Vec<String>,
    model: ModelSettings,
    seeds: Option<u64>,
    trials: u32,
    wait: Option<String>,
    busy_hour: bool,
    server_size: Option<String>,
    spare: u32,
    demand_unit: Option<String>,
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
            wait: None,
            busy_hour: false,
            server_size: None,
            spare: 0,
            demand_unit: None,
            context: Context::default(),
        }
    }

    /// The share of the objective to serve, such as `"99.9%"` or `0.999`.
    pub fn target(self, share: impl Display) -> Self {
        Self { target: share.to_string(), ..self }
    }

    /// Adds a selector to show beside the live servers. With none, they are `greedy` and `adaptive`.
    pub fn selector(mut self, spec: impl Into<String>) -> Self {
        self.selectors.push(spec.into());
        self
    }

    model_methods!();

    /// How long a live server's viewers wait for a slot before they give up, such as `"60s"`.
    pub fn wait(self, length: impl Display) -> Self {
        Self { wait: Some(length.to_string()), ..self }
    }

    /// Whether the target is only for the requests that start in the hour of highest load.
    pub fn busy_hour(self, busy_hour: bool) -> Self {
        Self { busy_hour, ..self }
    }

    /// The present capacity of each resource, to learn what it serves and how much growth it has
    /// room for.
    pub fn capacity(mut self, capacity: impl Display) -> Self {
        self.model.capacity = Some(capacity.to_string());
        self
    }

    /// The capacity of one server, to learn how many are needed.
    pub fn server_size(self, capacity: impl Display) -> Self {
        Self { server_size: Some(capacity.to_string()), ..self }
    }

    /// How many servers of each resource may be down. The default is 0.
    pub fn spare(self, spare: u32) -> Self {
        Self { spare, ..self }
    }

    /// What the demands count, such as `"Mbit/s"`. The default comes from their column's name.
    pub fn demand_unit(self, unit: impl Into<String>) -> Self {
        Self { demand_unit: Some(unit.into()), ..self }
    }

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
        let target: Target = self
            .target
            .parse()
            .map_err(|why| bad_setting(message!(setting("target"), ": {why}")))?;
        let defaults = DEFAULT_SELECTORS.map(String::from);
        let specs = selector_specs(
            if self.selectors.is_empty() { &defaults } else { &self.selectors },
            &self.context,
        )?;
        let is_grown = self.input.options.given().contains(&"grow");
        let seeds = self.seeds.unwrap_or(if is_grown { SEEDS_WHEN_GROWN } else { 1 });
        if !(1..=MAX_SEEDS).contains(&seeds) || !(1..=MAX_TRIALS).contains(&self.trials) {
            return Err(bad_setting(message!(
                setting("seeds"),
                " must be from 1 to {MAX_SEEDS}, and ",
                setting("trials"),
                " from 1 to {MAX_TRIALS}"
            )));
        }
        self.report(target, specs, seeds)
    }
}

/// The cause itself, which is what tells an error's kind.
fn unwrapped(error: PlanError) -> anyhow::Error {
    match error {
        PlanError::Run(error) => error.into(),
        PlanError::Setup(error) => error.into(),
    }
}
