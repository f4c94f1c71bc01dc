//! `tisp opt`.

use std::path::PathBuf;

use anyhow::Result;

use crate::{
    Optimum,
    cli::{
        Context, WithValues,
        input::InputArgs,
        model::{EffortArgs, ModelArgs},
        output::OutputArgs,
    },
};

const EXAMPLES: &str = "\
Examples:
  tisp opt viewings.csv --capacity 40 --schedule best.csv
  tisp opt --workload saturated:n=2000 --opt-time 10s --lp model.lp";

/// Find the offline optimum: exactly, or within a proven bracket
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    effort: EffortArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Write the best schedule found as CSV: each request's decision, and its channels if pinned
    #[arg(long, value_name = "FILE")]
    schedule: Option<PathBuf>,
    /// Write the pooled model as an LP file for another solver; x0 is the first request to arrive
    #[arg(long, value_name = "FILE")]
    lp: Option<PathBuf>,
    #[command(flatten, next_help_heading = None)]
    pub input: InputArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let mut outputs = self.output.open(self.input.paths())?;
        outputs.claim_all([&self.schedule, &self.lp])?;
        let ModelArgs { capacity, rules } = self.model;
        let optimum = Optimum::new(self.input.input()?)
            .context(context)
            .capacity(capacity)
            .pinned(rules.pinned)
            .objective(rules.objective)
            .with(self.effort.opt_time, Optimum::opt_time)
            .with(self.schedule, Optimum::schedule)
            .with(self.lp, Optimum::lp);
        outputs.emit_and_check(&optimum.run()?)
    }
}
