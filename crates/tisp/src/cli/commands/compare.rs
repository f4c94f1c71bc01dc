//! `tisp compare`, and the flags and outputs that `tisp bench` shares with it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use tisp_io::OutputFile;
use tisp_report::{
    Body,
    bench::{Benchmark, Measure, bencher_metrics, github_benchmark},
    compare::{BuildResults, Rules, Verdict},
};

use crate::{
    Report,
    cli::{
        Context,
        output::{OutputArgs, Outputs, load_report, write_file},
        terminal::warn,
    },
    error::bad_setting,
    gate,
};

const EXAMPLES: &str = "\
Examples:
  tisp compare old.json new.json --markdown comment.md
  tisp compare old.json new.json --behaviour-only
  tisp compare plan-before.json plan-after.json";

/// Compare two results of `bench`, `run`, `plan` or `sweep`: exits with 3 if the new one is worse
///
/// For `bench`, decisions are compared exactly, and speed fails only if its whole confidence
/// interval lies beyond the threshold. Where both programs are at hand, `tisp bench --against` is
/// far sharper. For the others, a lower value or a higher capacity fails unless it is within the
/// intervals, and timings are only shown.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The baseline, saved with --json
    old: PathBuf,
    /// The result to judge
    new: PathBuf,
    /// Judge decisions alone, and not speed
    #[arg(long, conflicts_with_all = SPEED_OUTPUTS)]
    behaviour_only: bool,
    #[command(flatten)]
    gate: GateArgs,
    #[command(flatten)]
    publish: PublishArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The gate")]
pub struct GateArgs {
    /// The slowdown that is tolerated
    #[arg(long, value_name = "PERCENT", default_value = "5%", value_parser = threshold)]
    threshold: f64,
    /// Let decisions change, as long as no ratio gets worse
    #[arg(long)]
    allow_changed: bool,
    /// Let a benchmark be missing, or have a different input
    #[arg(long)]
    allow_missing: bool,
    /// Judge speed although the machine or the kind of build differs
    #[arg(long)]
    allow_other_machine: bool,
}

/// The outputs that hold nothing but speeds.
pub const SPEED_OUTPUTS: [&str; 2] = ["bmf", "github_benchmark"];

#[derive(clap::Args)]
pub struct PublishArgs {
    #[command(flatten)]
    output: OutputArgs,
    /// Write the table as Markdown, for a pull request
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Write the new speeds in Bencher Metric Format
    #[arg(long, value_name = "FILE")]
    bmf: Option<PathBuf>,
    /// Write the new speeds as github-action-benchmark's customSmallerIsBetter list
    #[arg(long, value_name = "FILE")]
    github_benchmark: Option<PathBuf>,
}

/// The opened files of [`PublishArgs`].
pub struct Publisher {
    outputs: Outputs,
    markdown: Option<OutputFile>,
    bmf: Option<OutputFile>,
    github_benchmark: Option<OutputFile>,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let publisher = self.publish.open([self.old.as_path(), self.new.as_path()])?;
        let named = |path: &Path| load_report(path).map(|it| (path.display().to_string(), it));
        let results = [named(&self.old)?, named(&self.new)?];
        publisher.publish(&gate::compare(
            results,
            self.gate.rules(context),
            self.behaviour_only,
            context,
        )?)
    }
}

impl GateArgs {
    pub fn rules(&self, context: &Context) -> Rules {
        let Self { threshold, allow_changed, allow_missing, allow_other_machine } = *self;
        let strict = context.is_strict;
        Rules { threshold, strict, allow_changed, allow_missing, allow_other_machine }
    }
}

impl PublishArgs {
    /// Opens the files, and refuses to replace any of `inputs`.
    pub fn open<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Publisher> {
        let mut outputs = self.output.open(inputs)?;
        Ok(Publisher {
            markdown: outputs.create(self.markdown.as_deref())?,
            bmf: outputs.create(self.bmf.as_deref())?,
            github_benchmark: outputs.create(self.github_benchmark.as_deref())?,
            outputs,
        })
    }
}

impl Publisher {
    /// Writes every output, and only then fails if the gate has.
    pub fn publish(self, report: &Report) -> Result<()> {
        let doubts = report.doubts();
        let (markdown, benchmarks, measure): (_, Vec<&Benchmark>, _) = match &report.saved.body {
            Body::Bench(it) => (it.markdown(&doubts), it.benchmarks.iter().collect(), it.measure),
            Body::Compare(it) => (
                it.markdown(&doubts),
                it.benchmarks.iter().flat_map(|pair| &pair.new).collect(),
                it.measure,
            ),
            _ => unreachable!("the gate gives no other result"),
        };
        if measure == Measure::Nothing && (self.bmf.is_some() || self.github_benchmark.is_some()) {
            return Err(bad_setting("these results hold no speeds to write"));
        }
        write_file(self.markdown, || markdown)?;
        write_file(self.bmf, || bencher_metrics(&benchmarks))?;
        write_file(self.github_benchmark, || github_benchmark(&benchmarks, measure))?;
        self.outputs.emit_and_check(report)?;
        if matches!(&report.saved.body, Body::Compare(it) if it.verdict == Verdict::Inconclusive) {
            warn("the gate is inconclusive; --strict would fail it");
        }
        Ok(())
    }
}

/// Reads a saved result of `tisp bench`.
pub fn load_results(path: &Path) -> Result<BuildResults> {
    gate::results_in(path.display().to_string(), load_report(path)?)
}

/// The percent sign is required, since `0.05` and `5` could each be taken for the other.
fn threshold(text: &str) -> Result<f64, String> {
    let percent = text.strip_suffix('%').and_then(|number| number.trim().parse::<f64>().ok());
    let percent = percent.filter(|percent| (0.0..=1e6).contains(percent));
    percent.map(|percent| percent / 100.0).ok_or_else(|| "expected a percentage, such as 5%".into())
}
