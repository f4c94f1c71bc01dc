//! `tisp sweep`.

mod destination;
mod file;
mod journal;
mod measure;
mod schedule;
mod tasks;
mod tidy;

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use tisp_report::{
    sweep::{Point, Shard, SweepReport},
    text::counted,
};

pub use self::destination::DestinationArgs;
use self::{file::Sweep, journal::Journal, tasks::Task};
use crate::cli::{Context, failure::warn, progress};

const EXAMPLES: &str = "\
Examples:
  tisp sweep grid.toml --json grid.json --html grid.html
  tisp sweep grid.toml --shard 1/4 --json part-1.json

A sweep file:
  selectors = [\"greedy\", \"adaptive\"]
  capacities = [10, 20, 40]
  seeds = { from = 1, to = 5 }
  inputs = [{ trace = \"viewings.csv\" }, { workload = \"vod:n=1e4,load=30\" }]";

/// Run a grid of inputs × seeds × capacities × selectors on all cores
///
/// A killed sweep resumes when the same command is given again. A cell that fails is named, the
/// others are saved, and the exit code is 1.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The grid. Paths in it are relative to this file
    #[arg(value_name = "FILE.toml")]
    file: PathBuf,
    /// Run only the Ith of N parts, counting from 1; `tisp merge` joins them
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Where finished cells are kept until the end [default: beside the output, as *.journal]
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    #[command(flatten)]
    destination: DestinationArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let sweep =
            Sweep::read(&self.file, context).with_context(|| self.file.display().to_string())?;
        let journal_path = self.journal_path();
        let traces = sweep.inputs.iter().filter_map(|input| input.source.path.as_deref());
        let inputs = traces.chain([self.file.as_path()]);
        let destination = self.destination.check(inputs, Some(&journal_path))?;
        let mut journal = Journal::open(&journal_path)?;

        let (grid, tasks) = tasks::lay_out(&sweep, self.file.display().to_string());
        let (mut points, mut pending) = (Vec::new(), Vec::new());
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        for task in tasks.into_iter().filter(|task| shard.holds(task.index)) {
            match journal.take(&task.key) {
                Some(point) => points.push(Point { index: task.index, ..point }),
                None => pending.push(task),
            }
        }
        if !points.is_empty() {
            let (done, all) = (points.len(), points.len() + pending.len());
            warn(format_args!("resuming from {}: {done} of {all} points", journal_path.display()));
        }

        let cells_per_point = sweep.selectors.len() as u64;
        let progress = progress::bar((points.len() + pending.len()) as u64 * cells_per_point);
        progress.set_position(points.len() as u64 * cells_per_point);
        points.extend(schedule::in_parallel(pending, context.threads, |task: Task<'_>| {
            let point = measure::point(&sweep, &task, &context.registry);
            // An input that could not be had may be there the next time.
            if point.trace.is_some() {
                journal.append(&task.key, &point)?;
            }
            for cell in &point.failures {
                progress.suspend(|| warn(format!("{} on {point}: {}", cell.selector, cell.error)));
            }
            progress.inc(cells_per_point);
            Ok(point)
        })?);
        drop(progress);

        let report = SweepReport::new(grid, self.shard, points)?;
        let verdict = all_cells_worked(&report);
        destination.write(context.provenance(), report)?;
        journal.remove()?;
        verdict
    }

    fn journal_path(&self) -> PathBuf {
        let in_this_folder = || Path::new(self.file.file_name().unwrap_or("sweep".as_ref()));
        self.journal.clone().unwrap_or_else(|| {
            let beside = self.destination.first_file().unwrap_or_else(in_this_folder);
            let shard = self.shard.map(|Shard { number, count }| format!(".{number}-of-{count}"));
            let mut name = beside.as_os_str().to_owned();
            name.push(shard.unwrap_or_default() + ".journal");
            name.into()
        })
    }
}

/// The error to end with, once the result is written.
pub fn all_cells_worked(report: &SweepReport) -> Result<()> {
    let Some((point, cell)) = report.failures().next() else { return Ok(()) };
    let cells = counted(report.failures().count() as u64, "cell");
    bail!("{cells} failed, starting with {} on {point}: {}", cell.selector, cell.error)
}
