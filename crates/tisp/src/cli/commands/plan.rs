//! `tisp plan`.

use anyhow::Result;

use crate::{
    Plan,
    cli::{
        Context, WithValues,
        input::InputArgs,
        model::{RuleArgs, SelectorArgs},
        output::OutputArgs,
    },
};

const EXAMPLES: &str = "\
Examples:
  tisp plan ViewingActivity.csv --grow 50x --html plan.html
  tisp plan sessions.csv --demand bitrate --resource server --target 99.9%
  tisp plan sessions.csv --capacity 400 --wait 60s --server-size 100 --spare 1";

/// Find the least capacity that serves a share of the requests
///
/// The answer is for a live server, with a range for the next period. Beside it are greedy and
/// adaptive, or the selectors named, which know each viewing in advance. With no input, it plans for a
/// built-in Video-on-Demand evening. Exits with 3 if a selector cannot reach the target.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The share of the objective to serve, such as 99% or 0.999
    #[arg(long, value_name = "SHARE", default_value = "99%")]
    target: String,
    /// Meet the target among the requests that start in the hour of highest load
    #[arg(long)]
    busy_hour: bool,
    /// How long viewers of a full live server wait before they give up, such as 60s
    #[arg(long, value_name = "LENGTH")]
    wait: Option<String>,
    /// The present capacity: show what it serves, and how much growth it has room for
    #[arg(long, value_name = "N")]
    capacity: Option<String>,
    /// The capacity of one server: show how many are needed
    #[arg(long, value_name = "N")]
    server_size: Option<String>,
    /// How many servers may be down
    #[arg(long, value_name = "K", default_value_t = 0)]
    spare: u32,
    /// What the demands count, such as Mbit/s [default: by their column's name]
    #[arg(long, value_name = "UNIT")]
    demand_unit: Option<String>,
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
            .busy_hour(self.busy_hour)
            .with(self.wait, Plan::wait)
            .with(self.capacity, Plan::capacity)
            .with(self.server_size, Plan::server_size)
            .spare(self.spare)
            .with(self.demand_unit, Plan::demand_unit)
            .with(self.seeds, Plan::seeds)
            .trials(self.trials);
        outputs.emit_and_check(&plan.run()?)
    }
}
