//! `tisp schema`.

use anyhow::Result;
use tisp_report::Saved;

use crate::cli::{Context, output::print};

/// Print the JSON Schema of saved results
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tisp schema > result.schema.json")]
pub struct Args {}

impl Args {
    pub fn run(self, _: &Context) -> Result<()> {
        print(&Saved::json_schema())
    }
}
