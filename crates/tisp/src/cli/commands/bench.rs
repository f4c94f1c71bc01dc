//! `tisp bench`.

use std::{path::PathBuf, time::Duration};

use anyhow::Result;
use clap::ArgGroup;
use tisp_report::{bench::Measure, compare::MAX_ROUNDS};

use super::compare::{GateArgs, PublishArgs, SPEED_OUTPUTS, load_results};
use crate::{
    cli::{Context, quantity},
    error::bad_setting,
    gate::{self, Bench, BenchmarkChoice, Patience, Suite},
    model::selector_specs,
};

const EXAMPLES: &str = r#"Examples:
  tisp bench --against ./old-tisp --markdown comment.md
  tisp bench --json baseline.json
  tisp bench suite.toml --baseline baseline.json --behaviour-only

A suite file:
  [[cases]]
  name = "evening"
  trace = "viewings.csv"    # or: workload = "vod:n=1e4"
  capacity = 40
  selectors = ["*", "threshold:max=1h"]"#;

/// Run a suite of benchmarks, to save it or to gate on an older build
///
/// Each round runs in fresh processes, and the answer of every timed pass is checked. With
/// --against or --baseline, a regression exits with 3.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("old").args(["against", "baseline"]))]
#[command(mut_group("GateArgs", |gate| gate.requires("old")))]
pub struct Args {
    /// The suite to run [default: the built-in one, which includes every selector]
    #[arg(value_name = "SUITE.toml")]
    suite: Option<PathBuf>,
    /// Take turns with this older build, until the verdict on each benchmark is clear
    #[arg(long, value_name = "OLD_BINARY")]
    against: Option<PathBuf>,
    /// Compare with this saved result, as `tisp compare` does
    #[arg(long, value_name = "OLD.json")]
    baseline: Option<PathBuf>,
    /// Run only this selector of the suite; repeat it for more
    #[arg(short = 's', long = "selector", value_name = "NAME[:KEY=VALUE,...]")]
    selectors: Vec<String>,
    /// Run only the benchmarks whose name, CASE/SELECTOR, contains this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Record decisions alone, and time nothing
    #[arg(long, conflicts_with_all = SPEED_OUTPUTS, conflicts_with_all = ["rounds", "max_time"])]
    behaviour_only: bool,
    /// Count instructions under Valgrind, in place of time
    #[arg(long, conflicts_with_all = ["behaviour_only", "rounds", "max_time"])]
    instructions: bool,
    /// The most rounds [default: 30; with --against, as many as fit in --max-time]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_ROUNDS as i64))]
    rounds: Option<u16>,
    /// After this time, go on only as far as is needed to prove a slowdown
    #[arg(long, value_name = "TIME", default_value = "45s", value_parser = quantity::duration)]
    max_time: Duration,
    /// Fail if a build gives no answer for this long [default: by what the other build takes]
    #[arg(long, value_name = "TIME", value_parser = quantity::duration)]
    timeout: Option<Duration>,
    #[command(flatten)]
    gate: GateArgs,
    #[command(flatten)]
    publish: PublishArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        // Asked before anything else, so that a program with fixed arguments cannot spawn itself
        // without end.
        if gate::is_worker() {
            return Ok(context.call(|| gate::serve(context))?);
        }
        let choice = BenchmarkChoice {
            selectors: selector_specs(&self.selectors, context)?,
            filter: self.filter,
        };
        let suite = Suite::read(self.suite.as_deref(), &context.registry)?;
        let has_old = self.against.is_some() || self.baseline.is_some();
        if context.is_strict && !has_old && suite.traces().next().is_none() {
            let why = "--strict has nothing to judge; add --against or --baseline";
            return Err(bad_setting(why));
        }
        let this = std::env::current_exe().ok();
        let inputs = [&self.suite, &self.against, &self.baseline, &this].into_iter().flatten();
        let publisher = self.publish.open(inputs.map(PathBuf::as_path).chain(suite.traces()))?;
        let bench = Bench {
            suite,
            choice,
            against: self.against,
            baseline: self.baseline.as_deref().map(load_results).transpose()?,
            measure: match (self.behaviour_only, self.instructions) {
                (true, _) => Measure::Nothing,
                (false, true) => Measure::Instructions,
                (false, false) => Measure::Time,
            },
            rounds: self.rounds,
            patience: Patience { timeout: self.timeout, max_time: self.max_time },
            rules: self.gate.rules(context),
        };
        publisher.publish(&bench.run(context)?)
    }
}
