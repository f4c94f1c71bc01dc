//! `tisp plan`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Arg;
use tisp_core::setting;

use crate::{
    Plan,
    cli::{
        Context, WithValues,
        input::InputArgs,
        model::{RuleArgs, SelectorArgs},
        output::{OutputArgs, write_file},
    },
    plan::needs_dates,
};

const EXAMPLES: &str = "\
Examples:
  tisp plan sessions.csv --for 8w --capacity 400 --html plan.html
  tisp plan sessions.csv --demand mbps --resource region --server-size 10Gbit/s --spare 1
  tisp plan sessions.csv --grow 3x --target 99.9% --per day --csv days.csv";

/// Say how much capacity the coming weeks need
///
/// It replays a log to learn what each day needed, and forecasts the period after it. A log of under a
/// week gets the capacity that it needed itself. With no input, it plans for a built-in
/// Video-on-Demand evening. Exits with 3 if the target is out of reach.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_args = raise_planners_flags)]
pub struct Args {
    /// The share of viewings to serve, such as 99% or 0.999
    #[arg(long, value_name = "SHARE", default_value = "99%")]
    target: String,
    /// The period to plan for, such as 3w or 10d [default: as long as the log, up to 13w]
    #[arg(long = "for", value_name = "LENGTH")]
    period: Option<String>,
    /// How sure the plan is to be enough for that period
    #[arg(long, value_name = "SHARE", default_value = "90%")]
    confidence: String,
    /// The capacity that you have, such as 400 or 10Gbit/s: show when it runs out
    #[arg(long, value_name = "N")]
    capacity: Option<String>,
    /// The capacity of one machine: show how many are needed
    #[arg(long, value_name = "N")]
    server_size: Option<String>,
    /// How many machines may be down
    #[arg(long, value_name = "K", default_value_t = 0)]
    spare: u32,
    /// What must meet the target: the whole period, or every day
    #[arg(long, value_name = "UNIT", value_parser = ["period", "day"], default_value = "period")]
    per: String,
    /// Meet the target also among the viewings that play in the hour of highest load
    #[arg(long)]
    busy_hour: bool,
    /// How long viewers of a full server wait before they give up, such as 60s; implies --live
    #[arg(long, value_name = "LENGTH")]
    wait: Option<String>,
    /// Also show how the log was read, other kinds of server, and the method
    #[arg(long)]
    details: bool,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Save a table of the log's days
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleArgs,
    /// Plan for a booking system [default: if most requests are made before they start]
    #[arg(long, help_heading = "The resource", conflicts_with = "live")]
    bookings: bool,
    /// Plan for a live server, which knows nothing ahead
    #[arg(long, help_heading = "The resource")]
    live: bool,
    /// What the demands count, such as Mbit/s [default: by their column's name]
    #[arg(long, value_name = "UNIT", help_heading = "The resource")]
    demand_unit: Option<String>,
    #[command(flatten)]
    selectors: SelectorArgs,
    /// Draws of grown or generated traffic to compare servers on [default: 5 with --grow, otherwise 1]
    #[arg(long, value_name = "N", help_heading = "Selectors")]
    seeds: Option<u64>,
    /// Runs at each capacity of a selector that draws on chance
    #[arg(long, value_name = "N", default_value_t = 16, help_heading = "Selectors")]
    trials: u32,
    #[command(flatten, next_help_heading = None)]
    pub input: InputArgs,
}

/// Moves the readers' flags that a planner uses most up to the first section of the help.
fn raise_planners_flags(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "demand" | "resource" | "timezone" | "grow" => flag.help_heading(None),
        _ => flag,
    }
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let mut outputs = self.output.open(self.input.paths())?;
        let csv_file = outputs.create(self.csv.as_deref())?;
        let report = self.plan(context)?.run()?;
        if csv_file.is_some() {
            let days = report.days_csv().ok_or_else(|| needs_dates(setting("csv")))?;
            write_file(csv_file, || days)?;
        }
        outputs.emit_and_check(&report)
    }

    fn plan(self, context: &Context) -> Result<Plan> {
        Ok(Plan::new(self.input.or_demo().input()?)
            .context(context)
            .target(self.target)
            .with(self.period, Plan::for_next)
            .confidence(self.confidence)
            .with(self.capacity, Plan::capacity)
            .with(self.server_size, Plan::server_size)
            .spare(self.spare)
            .per_day(self.per == "day")
            .busy_hour(self.busy_hour)
            .with(self.wait, Plan::wait)
            .details(self.details)
            .saved(self.output.json.is_some() || self.output.host.is_some())
            .pinned(self.rules.pinned)
            .objective(self.rules.objective)
            .with((self.bookings || self.live).then_some(self.bookings), Plan::bookings)
            .with(self.demand_unit, Plan::demand_unit)
            .with(self.selectors.specs, Plan::selector)
            .with(self.seeds, Plan::seeds)
            .trials(self.trials))
    }
}
