//! The flags that set the capacity, the objective, the selectors and the optimum's effort.

use std::time::Duration;

use tisp_core::{Decimal, Objective};

use super::quantity;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "The resource")]
pub struct ModelArgs {
    /// The most accepted demand over any point; without a demand column, the number of streams
    #[arg(long, value_name = "N", default_value = "1")]
    pub capacity: Decimal,
    #[command(flatten)]
    pub rules: RuleArgs,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "The resource")]
pub struct RuleArgs {
    /// Separate channels: a request keeps the first one that fits for all its segments
    #[arg(long)]
    pub pinned: bool,
    /// What is scored: count, length or weight
    #[arg(long, default_value = "count")]
    pub objective: Objective,
}

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Selectors")]
pub struct SelectorArgs {
    /// A selector to run; repeat it for more. See `tisp list`
    #[arg(short = 's', long = "selector", value_name = "NAME[:KEY=VALUE,...]")]
    pub specs: Vec<String>,
}

#[derive(Clone, Copy, Default, clap::Args)]
#[command(next_help_heading = "The optimum")]
pub struct EffortArgs {
    /// Bound the search for the optimum by the clock, such as 10s [default: a fixed amount of work]
    #[arg(long, value_name = "TIME", value_parser = quantity::duration)]
    pub opt_time: Option<Duration>,
}
