//! One point of the grid, measured so that a failure costs only the cells that it touches.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow, ensure};
use tisp_core::{Monitor, Spec};
use tisp_engine::RunError;
use tisp_offline::Effort;
use tisp_report::{
    SavedMessage, TraceSummary,
    run::RunReport,
    sweep::{FailedCell, Point},
};

use super::{attack::attack_all, file::SweepFile, inputs::Source, tasks::Task};
use crate::{
    Input, Trace, context::Context, error::message_of, model::ModelSettings,
    predictions::PredictionSettings, run::experiment::Experiment,
};

pub fn point(sweep: &SweepFile, task: &Task<'_>, context: &Context) -> Point {
    let mut point = Point {
        index: task.index,
        input: task.input.name.clone(),
        varied: task.input.varied.clone(),
        seed: task.seed,
        capacity: task.capacity,
        prediction_error: task.error,
        predictions: None,
        trace: None,
        optimum: None,
        results: Vec::new(),
        attacks: Vec::new(),
        failures: Vec::new(),
    };
    let source = match &task.input.source {
        Source::Requests(source) => source,
        Source::Adversary(adversary) => return attack_all(sweep, adversary, point, context),
    };
    match catching_panics(|| run(sweep, task, source, context, &mut point.failures)) {
        Ok(RunReport { trace, optimum, results, predictions, .. }) => {
            point.predictions = predictions;
            point.trace = Some(TraceSummary { name: point.input.clone(), ..trace });
            (point.optimum, point.results) = (optimum, results);
        }
        Err(error) => {
            let fail = |spec: &Spec| failed_cell(spec.to_string(), &error);
            point.failures = sweep.selectors.iter().map(fail).collect();
        }
    }
    point
}

/// What `tisp run` gives for those selectors that work. The others are added to `failures`.
fn run(
    sweep: &SweepFile,
    task: &Task<'_>,
    source: &Input,
    context: &Context,
    failures: &mut Vec<FailedCell>,
) -> Result<RunReport> {
    let monitor = &context.monitor.without_progress();
    let loaded = task
        .loaded
        .get_or_init(|| load(source, task.seed, monitor).map_err(|error| message_of(&error)));
    let input = loaded.as_ref().map_err(Clone::clone)?;
    let model = ModelSettings { capacity: Some(task.capacity.digits()), ..sweep.model };
    let context = Context { seed: task.seed, monitor: monitor.clone(), ..context.clone() };
    let predictions = PredictionSettings { error: task.error, ..task.input.predictions.clone() };
    let prepared = predictions.prepare(input.clone(), &model, &context, sweep.with_optimum)?;

    let mut policies = Vec::new();
    for spec in &sweep.selectors {
        match catching_panics(|| Ok(prepared.context.registry.build(spec, &prepared.conditions)?)) {
            Ok(policy) => policies.push(policy),
            Err(error) => failures.push(failed_cell(spec.to_string(), &error)),
        }
    }
    // A selector that panics is taken out, and the others are run again.
    loop {
        let experiment = Experiment {
            trials: sweep.trials,
            effort: (sweep.with_optimum && !policies.is_empty()).then_some(Effort::Default),
            ..Experiment::new(&prepared, &policies)
        };
        let error = match experiment.run() {
            Ok(report) => return Ok(report),
            Err(error) => error,
        };
        let Some(RunError::Panicked { selector, .. }) = error.downcast_ref() else {
            return Err(error);
        };
        policies.retain(|policy| policy.name() != selector);
        failures.push(failed_cell(selector.clone(), &error));
    }
}

fn load(source: &Input, seed: u64, monitor: &Monitor) -> Result<Trace> {
    if let Some(path) = source.path().filter(|path| path.exists()) {
        ensure!(path.is_file(), "{} is not a regular file; a sweep needs one", path.display());
    }
    source.load(seed, monitor)
}

pub fn failed_cell(selector: String, error: &anyhow::Error) -> FailedCell {
    FailedCell { selector, error: SavedMessage(message_of(error)) }
}

/// Runs `work`, and turns a panic into an error. What the panic said is on standard error already.
pub fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!("it panicked")))
}
