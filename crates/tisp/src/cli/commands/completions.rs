//! `tisp completions`.

use anyhow::Result;
use clap::CommandFactory;

use crate::cli::{Arguments, Context, output::print};

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tisp completions bash > ~/.local/share/bash-completion/completions/tisp"
)]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        // A program that adds selectors has a name of its own.
        let program = context.command.first().cloned().unwrap_or_default();
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), program, &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}
