//! A grid of inputs, seeds, capacities and selectors.

mod attack;
#[cfg(feature = "cli")]
pub mod cells_csv;
mod file;
mod inputs;
mod journal;
mod measure;
mod tasks;
mod workers;

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use tisp_core::{message, setting};
use tisp_report::{
    Body,
    sweep::{Point, Shard, SweepReport},
};

use self::{file::SweepFile, journal::Journal, tasks::Task};
use crate::{
    Error, Report,
    context::{Context, context_methods},
    error::bad_setting,
    toml_text::TomlText,
};

/// Runs the grid of a sweep file on all cores.
///
/// ```
/// let grid = "selectors = ['greedy']\ncapacities = [1, 9]\ninputs = [{ workload = 'unit:n=9' }]";
/// let report = tisp::Sweep::from_toml(grid).run()?;
/// assert_eq!(report.number("/points/1/results/0/accepted/mean"), Some(9.0));
/// # Ok::<(), tisp::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Sweep {
    path: PathBuf,
    text: TomlText,
    shard: Option<Shard>,
    journal: Option<PathBuf>,
    context: Context,
}

impl Sweep {
    /// The grid in a file. Paths in it are relative to the file.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let text = tisp_io::read_text(path).with_context(|| path.display().to_string());
        Ok(Self { path: path.into(), ..Self::from_toml(&text.map_err(Error)?) })
    }

    /// The grid that a file with this `text` in the current folder would give.
    pub fn from_toml(text: &str) -> Self {
        Self {
            path: "sweep".into(),
            text: TomlText(text.into()),
            shard: None,
            journal: None,
            context: Context::default(),
        }
    }

    /// Runs only part `number` of `count`, from 1. [`merge`](Self::merge) joins the parts.
    pub fn shard(self, number: u64, count: u64) -> Self {
        Self { shard: Some(Shard { number, count }), ..self }
    }

    /// Keeps finished cells in this file, and resumes from it. Delete it once the result is saved.
    pub fn journal(self, path: impl AsRef<Path>) -> Self {
        Self { journal: Some(path.as_ref().into()), ..self }
    }

    context_methods!();

    /// Runs the grid. A cell that fails costs no other, and [`Report::failure`] names the first.
    ///
    /// # Errors
    /// If the grid or the journal cannot be used, or it is cancelled.
    pub fn run(&self) -> Result<Report, Error> {
        self.context.call(|| Ok(self.context.report(Body::Sweep(self.measure()?))))
    }

    /// Joins shards into the result that one run gives. Each has a name, for messages.
    ///
    /// # Errors
    /// If one is missing, doubled, or from another grid, trace or release.
    pub fn merge(shards: impl IntoIterator<Item = (String, Report)>) -> Result<Report, Error> {
        let shards = shards.into_iter().map(|(name, report)| (name, report.saved)).collect();
        let (provenance, whole) =
            tisp_report::sweep::merge(shards).map_err(|error| Error(error.into()))?;
        Ok(Report::new(tisp_report::Saved::new(provenance, Body::Sweep(whole))))
    }

    /// The files that it reads.
    #[cfg(feature = "cli")]
    pub(crate) fn files(&self) -> Result<Vec<PathBuf>> {
        let inputs = self.parse()?.inputs;
        let traces = inputs.iter().filter_map(|input| input.source.requests()?.path());
        Ok(traces.chain([self.path.as_path()]).map(Into::into).collect())
    }

    fn parse(&self) -> Result<SweepFile> {
        SweepFile::parse(&self.text, &self.path, &self.context)
            .with_context(|| self.path.display().to_string())
    }

    fn measure(&self) -> Result<SweepReport> {
        let (sweep, monitor) = (self.parse()?, &self.context.monitor);
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        if !shard.is_valid() {
            let why = message!("there is no ", setting("shard"), " {shard}; they count from 1");
            return Err(bad_setting(why));
        }
        let mut journal =
            self.journal.as_ref().map(|path| Journal::open(path, monitor)).transpose()?;

        let (grid, tasks) = tasks::lay_out(&sweep, self.path.display().to_string());
        let of_shard = tasks.into_iter().filter(|task| shard.holds(task.index));
        let (mut points, pending) = split_finished(of_shard, journal.as_mut());
        let (done, all) = (points.len() as u64, (points.len() + pending.len()) as u64);
        if let Some(path) = self.journal.as_ref().filter(|_| done > 0) {
            monitor.warn(format!("resuming from {}: {done} of {all} points", path.display()));
        }

        let cells_per_point = sweep.selectors.len() as u64;
        let steps = monitor.steps("cells", Some(all * cells_per_point));
        steps.advance(done * cells_per_point);
        let threads = rayon::current_num_threads();
        points.extend(workers::in_parallel(pending, threads, |task: Task<'_>| {
            let point = measure::point(&sweep, &task, &self.context);
            monitor.check()?;
            // A point whose input could not be read is not kept, since it may work the next time.
            let was_read = point.trace.is_some() || !point.attacks.is_empty();
            if let Some(journal) = journal.as_ref().filter(|_| was_read) {
                journal.append(&task.key, &point)?;
            }
            for cell in &point.failures {
                monitor.warn(cell.describe(&point));
            }
            steps.advance(cells_per_point);
            Ok(point)
        })?);
        Ok(SweepReport::new(grid, self.shard, points)?)
    }
}

/// The points that the journal has, and the tasks that are still to do.
fn split_finished<'a>(
    tasks: impl Iterator<Item = Task<'a>>,
    mut journal: Option<&mut Journal>,
) -> (Vec<Point>, Vec<Task<'a>>) {
    let (mut finished, mut pending) = (Vec::new(), Vec::new());
    for task in tasks {
        match journal.as_mut().and_then(|journal| journal.take(&task.key)) {
            // Its place may have changed, if the grid has grown.
            Some(point) => finished.push(Point { index: task.index, ..point }),
            None => pending.push(task),
        }
    }
    (finished, pending)
}
