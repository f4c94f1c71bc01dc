//! `tisp opt`.

use anyhow::Result;

use crate::cli::Context;

/// Not built yet
#[derive(clap::Args)]
pub struct Args {}

impl Args {
    pub fn run(self, _context: &Context) -> Result<()> {
        anyhow::bail!("this command is not built yet")
    }
}
