//! The sweep file.

use std::{collections::HashSet, fmt::Display, path::Path};

use anyhow::{Result, bail, ensure};
use serde::Deserialize;
use tisp_core::{Objective, Spec};
use tisp_report::{Amount, text::grouped};
use toml::Spanned;

use super::inputs::{InputTable, SweepInput};
use crate::{
    context::Context, model::ModelSettings, predictions::PredictionSettings,
    run::experiment::MAX_TRIALS, toml_text::TomlText,
};

/// With more cells, the result would be too large for `merge` and `report` to read.
pub const MAX_CELLS: usize = 250_000;

/// A sweep file that has been checked.
pub struct SweepFile {
    pub inputs: Vec<SweepInput>,
    pub selectors: Vec<Spec>,
    pub seeds: Vec<u64>,
    /// The errors of the predictions, or only `None`.
    pub errors: Vec<Option<f64>>,
    pub model: ModelSettings,
    pub trials: Option<u64>,
    pub with_optimum: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SweepTable {
    inputs: Spanned<Vec<Spanned<InputTable>>>,
    selectors: Spanned<Vec<Spanned<String>>>,
    capacities: Option<Spanned<Numbers<Amount>>>,
    seeds: Option<Spanned<Numbers<u64>>>,
    predict: Option<Spanned<Vec<String>>>,
    errors: Option<Spanned<Vec<f64>>>,
    objective: Option<Spanned<String>>,
    #[serde(default)]
    pinned: bool,
    trials: Option<Spanned<u64>>,
    optimum: Option<bool>,
}

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields)]
#[serde(expecting = "expected a list such as [1, 2, 4] or a range such as { from = 1, to = 9 }")]
pub enum Numbers<T> {
    List(Vec<T>),
    Range { from: u64, to: u64, step: Option<u64> },
}

impl SweepFile {
    /// Checks `text`, whose paths are relative to the file at `path`.
    pub fn parse(text: &TomlText, path: &Path, context: &Context) -> Result<Self> {
        let table: SweepTable = text.parse("the help of `tisp sweep` shows a sweep file")?;

        let mut selectors = Vec::new();
        for name in table.selectors.get_ref() {
            selectors.extend(text.check(name, |name| selectors_named(name, context))?);
        }
        text.check(&table.selectors, |_| distinct("selectors", &selectors))?;

        let seeds = text.check_or(&table.seeds, vec![context.seed], |seeds| {
            let seeds = seeds.expand(|seed| seed)?;
            distinct("seeds", &seeds).map(|()| seeds)
        })?;
        let capacities =
            text.check_or(&table.capacities, vec![Amount::Whole(1)], checked_capacities)?;

        let predictions =
            text.check_or(&table.predict, PredictionSettings::default(), |predict| {
                let settings =
                    PredictionSettings { predict: predict.clone(), ..Default::default() };
                settings.check().map(|()| settings)
            })?;
        let errors = text
            .check_or(&table.errors, vec![None], |errors| checked_errors(errors, &predictions))?;

        let objective = text.check_or(&table.objective, Objective::Count, |name| {
            name.parse().map_err(anyhow::Error::msg)
        })?;
        let trials = text.check_or(&table.trials, None, |&trials| {
            ensure!((1..=MAX_TRIALS).contains(&trials), "trials must be from 1 to {MAX_TRIALS}");
            Ok(Some(trials))
        })?;
        let model = ModelSettings { capacity: None, pinned: table.pinned, objective };

        let (mut inputs, mut cells) = (Vec::new(), 0);
        for entry in table.inputs.get_ref() {
            let of_input = &entry.get_ref().capacities;
            let capacities = text.check_or(of_input, capacities.clone(), checked_capacities)?;
            let resolve =
                |entry: &InputTable| entry.resolve(path, capacities, &predictions, &model);
            for input in text.check(entry, resolve)? {
                cells += input.capacities.len() * seeds.len() * selectors.len() * errors.len();
                ensure!(cells <= MAX_CELLS, too_many_cells());
                inputs.push(input);
            }
        }
        let names: Vec<_> = inputs.iter().map(|input| &input.name).collect();
        text.check(&table.inputs, |_| distinct("inputs", &names))?;

        let with_optimum = table.optimum.unwrap_or(true);
        Ok(Self { inputs, selectors, seeds, errors, model, trials, with_optimum })
    }
}

impl<T: Clone> Numbers<T> {
    pub fn expand(&self, convert: fn(u64) -> T) -> Result<Vec<T>> {
        let numbers: Vec<_> = match *self {
            Self::List(ref list) => list.clone(),
            Self::Range { step: Some(0), .. } => bail!("a step must be at least 1"),
            Self::Range { from, to, step } => {
                let range = (from..=to).step_by(step.unwrap_or(1) as usize);
                range.take(MAX_CELLS + 1).map(convert).collect()
            }
        };
        ensure!(numbers.len() <= MAX_CELLS, too_many_cells());
        Ok(numbers)
    }
}

/// The selector that `name` stands for, or all of a group.
fn selectors_named(name: &str, context: &Context) -> Result<Vec<Spec>> {
    let spec = name.parse()?;
    if let Some(kinds) = context.registry.group(&spec) {
        return kinds.iter().map(|kind| Ok(kind.name().parse()?)).collect();
    }
    context.registry.find(&spec)?;
    Ok(vec![spec])
}

fn checked_errors(errors: &[f64], predictions: &PredictionSettings) -> Result<Vec<Option<f64>>> {
    ensure!(!predictions.is_empty(), r#"errors needs predictions to make; add predict = ["bits"]"#);
    let has_error = |spec: &String| spec.parse::<Spec>().is_ok_and(|it| it.text("error").is_some());
    ensure!(
        !predictions.predict.iter().any(has_error),
        "predict has an error of its own; take that out"
    );
    ensure!(errors.iter().all(|error| (0.0..=1.0).contains(error)), "an error must be from 0 to 1");
    distinct("errors", errors)?;
    Ok(errors.iter().copied().map(Some).collect())
}

fn checked_capacities(numbers: &Numbers<Amount>) -> Result<Vec<Amount>> {
    let mut capacities = numbers.expand(Amount::Whole)?;
    for capacity in &mut capacities {
        let number = capacity.get();
        ensure!(number.is_finite() && number > 0.0, "a capacity must be above 0, not {number}");
        // `2.0` is the same capacity as `2`.
        if let Amount::Real(real) = *capacity {
            *capacity = real.into();
        }
    }
    distinct("capacities", &capacities).map(|()| capacities)
}

/// Refuses a list that is empty, or has a value twice.
pub fn distinct(key: &str, values: &[impl Display]) -> Result<()> {
    ensure!(!values.is_empty(), "{key} is empty; give at least one");
    let remedy = if key == "inputs" { "give each its own name" } else { "keep one" };
    let mut seen = HashSet::new();
    match values.iter().find(|value| !seen.insert(value.to_string())) {
        Some(value) => bail!("{key} has {value} twice; {remedy}"),
        None => Ok(()),
    }
}

pub fn too_many_cells() -> String {
    format!("the grid has more than {} cells; split it into several files", grouped(MAX_CELLS))
}
