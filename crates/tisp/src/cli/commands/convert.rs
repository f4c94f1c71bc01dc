//! `tisp convert`.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use anyhow::Result;
use tisp_io::TraceWriter;

use crate::cli::{Context, failure::Failure, input::InputArgs, output::Outputs};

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
        Outputs::sparing(self.input.path.as_deref()).claim(&self.output)?;
        let writer = TraceWriter::create(&self.output).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidInput => Failure::usage(error),
            _ => error.into(),
        })?;
        let input = self.input.load(context.seed)?;
        writer.write(&input.trace)?;
        // Standard output may hold the trace. The work is done even if this cannot be shown.
        let _ = io::stderr().write_all(input.summary().text().as_bytes());
        Ok(())
    }
}
