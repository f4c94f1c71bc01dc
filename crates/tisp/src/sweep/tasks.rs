//! The points of a grid as pieces of work.

use std::{
    fs::File,
    io::{self, BufRead, BufReader},
    path::Path,
    sync::{Arc, OnceLock},
};

use serde_json::json;
use tisp_core::Message;
use tisp_report::{Amount, sweep::Grid};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::{
    file::SweepFile,
    inputs::{Source, SweepInput},
};
use crate::{Input, Trace};

/// The work of one point. No shard or journal divides it, since its selectors share one search for
/// the optimum, whose lower bound their schedules can raise.
pub struct Task<'a> {
    pub index: u64,
    /// A hash of all that its counts and ratios depend on, except the program.
    pub key: String,
    pub input: &'a SweepInput,
    pub seed: u64,
    pub capacity: Amount,
    pub error: Option<f64>,
    /// Shared by the tasks on the same requests: the first fills it, and the last frees it.
    pub loaded: Arc<OnceLock<Result<Trace, Message>>>,
}

/// The tasks of the whole grid, with those on the same requests next to each other.
pub fn lay_out(sweep: &SweepFile, name: String) -> (Grid, Vec<Task<'_>>) {
    let selectors: Vec<_> = sweep.selectors.iter().map(ToString::to_string).collect();
    let (pinned, objective) = (sweep.model.pinned, sweep.model.objective.to_string());
    let settings = json!([selectors, pinned, objective, sweep.trials, sweep.with_optimum]);
    let mut tasks = Vec::new();
    for input in &sweep.inputs {
        let common = input_digest(input, &settings);
        let is_seeded =
            input.source.requests().is_some_and(|it| it.is_workload() || it.options.is_seeded());
        let mut loaded = Arc::default();
        for &seed in &sweep.seeds {
            if is_seeded {
                loaded = Arc::default();
            }
            for &capacity in &input.capacities {
                let point = digest(&json!([common, seed, capacity]));
                for &error in &sweep.errors {
                    let key = error.map_or(point.clone(), |error| digest(&json!([point, error])));
                    let (index, loaded) = (tasks.len() as u64, Arc::clone(&loaded));
                    tasks.push(Task { index, key, input, seed, capacity, error, loaded });
                }
            }
        }
    }
    let digest = digest(&tasks.iter().map(|task| task.key.as_str()).collect());
    (Grid { name, digest, points: tasks.len() as u64, selectors, pinned, objective }, tasks)
}

/// A hash of what all the points of `input` depend on.
fn input_digest(input: &SweepInput, settings: &serde_json::Value) -> String {
    let SweepInput { name, source, predictions, varied, .. } = input;
    // As with predictions below, an input without this has the key that saved journals know.
    let name = varied.as_ref().map_or(json!(name), |varied| json!([name, varied]));
    let source = match source {
        Source::Requests(source) => source,
        Source::Adversary(spec) => return digest(&json!([settings, name, spec.to_string()])),
    };
    let bytes_of = |input: &Input| file_digest(input.path()?).ok();
    let workload = source.is_workload().then(|| source.name());
    let plain = digest(&json!([settings, name, bytes_of(source), workload, source.options]));
    // Predictions enter the key only if there are any, which keeps the keys of saved journals
    // valid.
    if predictions.is_empty() {
        return plain;
    }
    digest(&json!([plain, predictions.predict, predictions.forecast.as_ref().and_then(bytes_of)]))
}

/// A hash of a regular file's bytes.
pub fn file_digest(path: &Path) -> io::Result<String> {
    // Reading a pipe would use it up.
    if !path.is_file() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut hasher = Xxh3Default::new();
    while let bytes @ [_, ..] = reader.fill_buf()? {
        hasher.update(bytes);
        let length = bytes.len();
        reader.consume(length);
    }
    Ok(format!("{:016x}", hasher.digest()))
}

fn digest(value: &serde_json::Value) -> String {
    format!("{:016x}", xxh3_64(value.to_string().as_bytes()))
}
