//! `tisp compare`, and the flags and outputs that `tisp bench` shares with it.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use tisp_io::OutputFile;
use tisp_report::{
    Body,
    bench::{BenchReport, Benchmark, Measure, bencher_metrics, github_benchmark},
    compare::{CompareReport, Entrant, Rules, Side, Timings, Verdict},
};

use crate::cli::{
    Context,
    failure::{Failure, warn},
    output::{OutputArgs, Outputs, finish, load_saved},
};

const EXAMPLES: &str = "\
Examples:
  tisp compare old.json new.json --markdown comment.md
  tisp compare old.json new.json --behaviour-only";

/// The regression gate over two results of `tisp bench`: exits with 3 if the new one is worse
///
/// Decisions are compared exactly. Speed fails only if its whole confidence interval lies beyond
/// the threshold. Where both programs are at hand, `tisp bench --against` is far sharper.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The baseline, saved by `tisp bench --json`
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
    /// Fail also where noise hides the answer
    #[arg(long)]
    strict: bool,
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
        let [old, new] = [load_entrant(&self.old)?, load_entrant(&self.new)?];
        let measure = if self.behaviour_only { Measure::Nothing } else { new.report.measure };
        if !self.behaviour_only && old.report.measure != measure {
            return Err(unlike(&old, measure));
        }
        if measure == Measure::Nothing
            && (publisher.bmf.is_some() || publisher.github_benchmark.is_some())
        {
            return Err(Failure::usage("these results hold no speeds to write"));
        }
        let report = CompareReport::of([old, new], self.gate.rules(), measure, Timings::Separate);
        publisher.verdict(context, report)
    }
}

impl GateArgs {
    pub fn rules(&self) -> Rules {
        let Self { threshold, strict, allow_changed, allow_missing, allow_other_machine } = *self;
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
    pub fn results(self, context: &Context, report: BenchReport) -> Result<()> {
        let benchmarks: Vec<_> = report.benchmarks.iter().collect();
        let outputs = self.export(report.markdown(), &benchmarks, report.measure)?;
        outputs.emit(context, Body::Bench(report))
    }

    /// Writes every output, and only then fails if the gate has.
    pub fn verdict(self, context: &Context, report: CompareReport) -> Result<()> {
        let benchmarks: Vec<_> = report.benchmarks.iter().flat_map(|pair| &pair.new).collect();
        let outputs = self.export(report.markdown(), &benchmarks, report.measure)?;
        let (verdict, findings) = (report.verdict, report.findings());
        outputs.emit(context, Body::Compare(report))?;
        match verdict {
            Verdict::Passed => {}
            Verdict::Inconclusive => warn("the gate is inconclusive; --strict would fail it"),
            Verdict::Failed => return Err(Failure::gate(findings)),
        }
        Ok(())
    }

    fn export(
        self,
        markdown: String,
        benchmarks: &[&Benchmark],
        measure: Measure,
    ) -> Result<Outputs> {
        finish(self.markdown, || markdown)?;
        finish(self.bmf, || bencher_metrics(benchmarks))?;
        finish(self.github_benchmark, || github_benchmark(benchmarks, measure))?;
        Ok(self.outputs)
    }
}

/// Reads a saved result of `tisp bench`.
pub fn load_entrant(path: &Path) -> Result<Entrant> {
    let (saved, name) = (load_saved(path)?, path.display().to_string());
    let Body::Bench(report) = saved.body else {
        bail!("{name} holds no suite of benchmarks; save one with `tisp bench --json FILE`");
    };
    Ok(Entrant { side: Side { name, provenance: saved.provenance }, report })
}

/// The error for a baseline whose speed was not measured by `measure`.
pub fn unlike(old: &Entrant, measure: Measure) -> anyhow::Error {
    let [has, wanted] = [old.report.measure, measure].map(|measure| match measure {
        Measure::Time => "times",
        Measure::Instructions => "instruction counts",
        Measure::Nothing => "no speeds",
    });
    Failure::usage(format!(
        "{} has {has}, and the new side {wanted}; measure both alike, or pass --behaviour-only",
        old.side.name
    ))
}

/// The sign is required, since `0.05` and `5` could each be taken for the other.
fn threshold(text: &str) -> Result<f64, String> {
    let percent = text.strip_suffix('%').and_then(|number| number.trim().parse::<f64>().ok());
    let percent = percent.filter(|percent| (0.0..=1e6).contains(percent));
    percent.map(|percent| percent / 100.0).ok_or_else(|| "expected a percentage, such as 5%".into())
}
