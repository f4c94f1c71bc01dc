//! `tisp plan`.

use anyhow::Result;

use crate::{
    Plan,
    cli::{
        Context, Optional,
        input::InputArgs,
        model::{RuleArgs, SelectorArgs},
        output::OutputArgs,
    },
};

const EXAMPLES: &str = "\
Examples:
  tisp plan ViewingActivity.csv --grow 50 --html plan.html
  tisp plan sessions.csv --demand bitrate --resource server --target 99.9%";

/// Find the least capacity that serves a share of the requests
///
/// Compares greedy and adaptive, unless selectors are named. With no input, it plans for a built-in
/// Video-on-Demand evening. Exits with 3 if a selector cannot reach the target.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The share of the objective to serve, such as 99% or 0.999
    #[arg(long, value_name = "SHARE", default_value = "99%")]
    target: String,
    /// Draws of grown or generated traffic to answer for [default: 5 with --grow, otherwise 1]
    #[arg(long, value_name = "N")]
    seeds: Option<u64>,
    /// Runs at each capacity of a selector that draws on chance
    #[arg(long, value_name = "N", default_value_t = 16)]
    trials: u32,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    selectors: SelectorArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten, next_help_heading = None)]
    pub input: InputArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let outputs = self.output.open(self.input.paths())?;
        let plan = Plan::new(self.input.or_demo().input()?)
            .context(context)
            .target(self.target)
            .with(self.selectors.specs, Plan::selector)
            .pinned(self.rules.pinned)
            .objective(self.rules.objective)
            .with(self.seeds, Plan::seeds)
            .trials(self.trials);
        outputs.emit_and_judge(&plan.run()?)
    }
}
