//! `tisp bounds`.

use std::path::PathBuf;

use anyhow::Result;
use tisp_report::Body;

use crate::{
    Bounds,
    cli::{
        Context, WithValues,
        figures::csv,
        model::SelectorArgs,
        output::{OutputArgs, write_file},
    },
    run::experiment::MAX_TRIALS,
};

const EXAMPLES: &str = "\
Examples:
  tisp bounds
  tisp bounds -s av -s greedy --details
  tisp bounds -a search:t=2,delta=4,n=12 -s av
  tisp bounds -a two-length-pairs:q=10,k=8 -s av --json -";

/// The paper's Table 1, measured: adversaries against selectors
///
/// Each cell shows the proven bounds and the ratio that its adversary forces on the paper's
/// selector, or on those you name. It exits with 3 if a ratio contradicts a theorem beyond its error.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An adversary to run in place of those of Table 1; repeat it for more. See `tisp list`
    #[arg(short, long = "adversary", value_name = "NAME[:KEY=VALUE,...]")]
    adversaries: Vec<String>,
    /// Show every measurement after Table 1
    #[arg(long)]
    details: bool,
    /// Trials behind a ratio that cannot be exact [default: 20,000, or 2,048 for halving and graph]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MAX_TRIALS))]
    trials: Option<u64>,
    #[command(flatten)]
    selectors: SelectorArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Save one row for each adversary and selector as CSV
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    csv: Option<PathBuf>,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let mut outputs = self.output.open([])?;
        let csv_file = outputs.create(self.csv.as_deref())?;
        let bounds = Bounds::new()
            .context(context)
            .details(self.details)
            .with(self.trials, Bounds::trials)
            .with(self.adversaries, Bounds::adversary)
            .with(self.selectors.specs, Bounds::selector);
        let report = bounds.run()?;
        if let Body::Bounds(bounds) = &report.saved.body {
            write_file(csv_file, || csv(&bounds.records()))?;
        }
        outputs.emit_and_check(&report)
    }
}
