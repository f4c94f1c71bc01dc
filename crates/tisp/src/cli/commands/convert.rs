//! `tisp convert`.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use anyhow::Result;

use crate::{
    cli::{Context, input::InputArgs, output::Outputs, terminal},
    trace::writer,
    verdict::check_doubts,
};

const EXAMPLES: &str = "\
Examples:
  tisp convert ViewingActivity.csv -o viewings.tisp
  tisp convert viewings.csv --fold 1d -o one-day.csv.gz";

/// Write any trace as plain CSV, JSON Lines or .tisp
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write: .csv, .tsv, .jsonl, .json or .tisp, then .gz or .zst to compress it; `-`
    /// is CSV on standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    input: InputArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        Outputs::protecting(self.input.paths()).claim(&self.output)?;
        let writer = writer(&self.output)?;
        let input = self.input.input()?.load(context.seed, &context.monitor)?;
        terminal::clear_progress();
        writer.write(&input.data)?;
        // Standard output may hold the trace. The work is done even if this cannot be shown.
        let summary = input.summary();
        let _ = io::stderr().write_all(summary.text().as_bytes());
        terminal::show_doubts(&summary.doubts);
        check_doubts(&summary.doubts, context.is_strict)
    }
}
