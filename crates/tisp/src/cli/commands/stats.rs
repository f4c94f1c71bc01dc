//! `tisp stats`.

use anyhow::Result;

use crate::cli::{Context, input::InputArgs, output::OutputArgs};

const EXAMPLES: &str = "\
Examples:
  tisp stats viewings.csv
  tisp stats export.csv --id user,title --start Began --duration Minutes --gap 1h";

/// Show how a trace was read, and what it holds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten, next_help_heading = None)]
    pub input: InputArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let outputs = self.output.open(self.input.paths())?;
        let trace = self.input.input()?.load(context.seed, &context.monitor)?;
        outputs.emit_and_check(&trace.stats_in(context))
    }
}
