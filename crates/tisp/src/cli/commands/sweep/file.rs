//! The sweep file.

use std::{
    collections::HashSet,
    fmt::Display,
    path::{Path, PathBuf},
};

use anyhow::{Result, anyhow, bail, ensure};
use serde::Deserialize;
use tisp_core::{Objective, Spec};
use tisp_io::ReadOptions;
use tisp_report::{Amount, text::grouped};
use toml::Spanned;

use crate::cli::{
    Context, experiment::MAX_TRIALS, input::InputArgs, model::RuleArgs, output::read_text,
};

/// The result of this many still fits in a file that `merge` and `report` read.
const MAX_CELLS: usize = 250_000;

/// A sweep file that has been checked.
pub struct Sweep {
    pub inputs: Vec<SweepInput>,
    pub selectors: Vec<Spec>,
    pub seeds: Vec<u64>,
    pub rules: RuleArgs,
    pub trials: Option<u64>,
    pub with_optimum: bool,
}

pub struct SweepInput {
    pub name: String,
    pub source: InputArgs,
    pub capacities: Vec<Amount>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SweepTable {
    inputs: Spanned<Vec<Spanned<InputTable>>>,
    selectors: Spanned<Vec<Spanned<String>>>,
    capacities: Option<Spanned<Numbers<Amount>>>,
    seeds: Option<Spanned<Numbers<u64>>>,
    objective: Option<Spanned<String>>,
    #[serde(default)]
    pinned: bool,
    trials: Option<Spanned<u64>>,
    optimum: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"a table such as { trace = "viewings.csv" }"#)]
struct InputTable {
    name: Option<String>,
    trace: Option<PathBuf>,
    workload: Option<String>,
    capacities: Option<Spanned<Numbers<Amount>>>,
    #[serde(default)]
    read: ReadOptions,
}

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields)]
#[serde(expecting = "expected a list such as [1, 2, 4] or a range such as { from = 1, to = 9 }")]
enum Numbers<T> {
    List(Vec<T>),
    Range { from: u64, to: u64, step: Option<u64> },
}

/// The file's text, which turns the place of a value into a line number.
struct Text(String);

impl Sweep {
    pub fn read(path: &Path, context: &Context) -> Result<Self> {
        let text = Text(read_text(path)?);
        let table: SweepTable = toml::from_str(&text.0).map_err(|error| {
            let line = text.line_at(error.span().map_or(0, |span| span.start));
            anyhow!("line {line}: {}; `tisp sweep --help` shows a sweep file", error.message())
        })?;

        let selectors = table.selectors.get_ref().iter().map(|name| {
            text.check(name, |name| {
                let spec = name.parse()?;
                context.registry.find(&spec)?;
                Ok(spec)
            })
        });
        let selectors: Vec<Spec> = selectors.collect::<Result<_>>()?;
        text.check(&table.selectors, |_| distinct("selectors", &selectors))?;

        let seeds = text.check_or(&table.seeds, vec![context.seed], |seeds| {
            let seeds = seeds.expand(|seed| seed)?;
            distinct("seeds", &seeds).map(|()| seeds)
        })?;
        let capacities = text.check_or(&table.capacities, vec![Amount::Whole(1)], capacities)?;

        let (mut inputs, mut cells) = (Vec::new(), 0);
        for entry in table.inputs.get_ref() {
            let own = &entry.get_ref().capacities;
            let capacities = text.check_or(own, capacities.clone(), self::capacities)?;
            cells += capacities.len() * seeds.len() * selectors.len();
            ensure!(cells <= MAX_CELLS, too_many_cells());
            inputs.push(text.check(entry, |entry| entry.resolve(path, capacities))?);
        }
        let names: Vec<_> = inputs.iter().map(|input| &input.name).collect();
        text.check(&table.inputs, |_| distinct("inputs", &names))?;

        let objective = text.check_or(&table.objective, Objective::Count, |name| {
            name.parse().map_err(anyhow::Error::msg)
        })?;
        let trials = text.check_or(&table.trials, None, |&trials| {
            ensure!((1..=MAX_TRIALS).contains(&trials), "trials must be from 1 to {MAX_TRIALS}");
            Ok(Some(trials))
        })?;
        let rules = RuleArgs { pinned: table.pinned, objective };
        let with_optimum = table.optimum.unwrap_or(true);
        Ok(Self { inputs, selectors, seeds, rules, trials, with_optimum })
    }
}

impl InputTable {
    fn resolve(&self, sweep_file: &Path, capacities: Vec<Amount>) -> Result<SweepInput> {
        let mut source = InputArgs { options: self.read.clone(), ..InputArgs::default() };
        let written = match (&self.trace, &self.workload) {
            (Some(trace), None) => {
                ensure!(trace != Path::new("-"), "a sweep cannot read standard input; name a file");
                source.path = Some(sweep_file.with_file_name("").join(trace));
                trace.display().to_string()
            }
            (None, Some(workload)) => source.workload.insert(workload.parse()?).to_string(),
            _ => bail!("give each input either a trace or a workload"),
        };
        Ok(SweepInput { name: self.name.clone().unwrap_or(written), source, capacities })
    }
}

impl<T: Clone> Numbers<T> {
    fn expand(&self, convert: fn(u64) -> T) -> Result<Vec<T>> {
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

impl Text {
    fn line_at(&self, byte: usize) -> usize {
        1 + self.0.bytes().take(byte).filter(|&byte| byte == b'\n').count()
    }

    /// What `check` makes of `value`. Its error gets the line.
    fn check<T, U>(&self, value: &Spanned<T>, check: impl FnOnce(&T) -> Result<U>) -> Result<U> {
        check(value.get_ref())
            .map_err(|error| anyhow!("line {}: {error}", self.line_at(value.span().start)))
    }

    fn check_or<T, U>(
        &self,
        value: &Option<Spanned<T>>,
        default: U,
        check: impl FnOnce(&T) -> Result<U>,
    ) -> Result<U> {
        value.as_ref().map_or(Ok(default), |value| self.check(value, check))
    }
}

fn capacities(numbers: &Numbers<Amount>) -> Result<Vec<Amount>> {
    let mut capacities = numbers.expand(Amount::Whole)?;
    for capacity in &mut capacities {
        let number = capacity.get();
        ensure!(number.is_finite() && number > 0.0, "a capacity must be above 0, not {number}");
        if let Amount::Real(real) = *capacity {
            *capacity = real.into();
        }
    }
    distinct("capacities", &capacities).map(|()| capacities)
}

fn distinct(key: &str, values: &[impl Display]) -> Result<()> {
    ensure!(!values.is_empty(), "{key} is empty; give at least one");
    let remedy = if key == "inputs" { "give each its own name" } else { "keep one" };
    let mut seen = HashSet::new();
    match values.iter().find(|value| !seen.insert(value.to_string())) {
        Some(value) => bail!("{key} has {value} twice; {remedy}"),
        None => Ok(()),
    }
}

fn too_many_cells() -> String {
    format!("the grid has more than {} cells; split it into several files", grouped(MAX_CELLS))
}
