//! `tisp bounds`.

use anyhow::Result;

use crate::{
    Bounds,
    cli::{Context, WithValues, model::SelectorArgs, output::OutputArgs},
};

const EXAMPLES: &str = "\
Examples:
  tisp bounds
  tisp bounds -s av -s greedy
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
    #[command(flatten)]
    selectors: SelectorArgs,
    #[command(flatten)]
    pub output: OutputArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let outputs = self.output.open([])?;
        let bounds = Bounds::new()
            .context(context)
            .with(self.adversaries, Bounds::adversary)
            .with(self.selectors.specs, Bounds::selector);
        outputs.emit_and_check(&bounds.run()?)
    }
}
