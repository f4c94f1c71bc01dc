//! `tisp report`.

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::{
    Context,
    output::{OutputArgs, load_report},
};

/// Show a saved result again, as text or as a page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tisp report result.json --html result.html")]
pub struct Args {
    /// A file that --json wrote; `-` is standard input
    #[arg(value_name = "RESULT.json")]
    result: PathBuf,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn run(self, _: &Context) -> Result<()> {
        self.output.open([self.result.as_path()])?.emit(&load_report(&self.result)?)
    }
}
