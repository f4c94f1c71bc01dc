//! `tisp bench`.
//!
//! This process only conducts. Every selector runs in a worker: a fresh process of this program, or
//! of the one that `--against` names.

mod instructions;
mod one_core;
mod program;
mod protocol;
mod reference;
mod rounds;
mod suite;
mod survey;
mod worker;

use std::{path::PathBuf, time::Duration};

use anyhow::Result;
use clap::ArgGroup;
use tisp_report::{
    bench::Measure,
    compare::{CompareReport, Entrant, MAX_ROUNDS, Timings},
};

use self::{
    program::Program,
    rounds::Limits,
    suite::{Choice, Suite},
    survey::{Role, Survey},
};
use super::compare::{GateArgs, PublishArgs, SPEED_OUTPUTS, load_entrant, unlike};
use crate::cli::{Context, failure::warn, quantity};

/// Enough for two saved results to give an interval of the middle differences.
const SAVED_ROUNDS: u16 = 30;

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
    #[command(flatten)]
    choice: Choice,
    /// Record decisions alone, and time nothing
    #[arg(long, conflicts_with_all = SPEED_OUTPUTS, conflicts_with_all = ["rounds", "max_time"])]
    behaviour_only: bool,
    /// Count instructions under Valgrind, in place of time
    #[arg(long, conflicts_with_all = ["behaviour_only", "rounds", "max_time"])]
    instructions: bool,
    /// The most rounds [default: 30; with --against, 1000]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_ROUNDS as i64))]
    rounds: Option<u16>,
    /// Start no round after this time
    #[arg(long, value_name = "TIME", default_value = "45s", value_parser = quantity::duration)]
    max_time: Duration,
    #[command(flatten)]
    gate: GateArgs,
    #[command(flatten)]
    publish: PublishArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        // Asked before anything else, so that a program with fixed arguments cannot spawn itself
        // without end.
        if std::env::var_os(protocol::VARIABLE).is_some() {
            return worker::serve(context);
        }
        self.choice.check(&context.registry)?;
        let suite = Suite::read(self.suite.as_deref(), &context.registry)?;
        let this = Program::this()?;
        let inputs = [&self.suite, &self.against, &self.baseline].into_iter().flatten();
        let inputs = inputs.map(PathBuf::as_path).chain(suite.traces()).chain([this.path()]);
        let publisher = self.publish.open(inputs)?;
        let baseline = self.baseline()?;
        if self.instructions {
            instructions::check_valgrind()?;
        }
        if cfg!(debug_assertions) && !self.behaviour_only {
            warn("this is a debug build, so its speed means little; build with --release");
        }

        let survey = |program, role| Survey::of(program, role, &suite, &self.choice, context.seed);
        let mut new = survey(this, Role::New)?;
        let mut old =
            self.against.as_deref().map(|path| survey(Program::at(path), Role::Old)).transpose()?;
        self.measure_speed(old.as_mut(), &mut new)?;

        let entrant = |survey: Survey| survey.into_entrant(&suite, self.measure());
        let (old, timings) = match (old, baseline) {
            (Some(old), _) => (entrant(old), Timings::Interleaved),
            (None, Some(old)) => (old, Timings::Separate),
            (None, None) => return publisher.results(context, entrant(new).report),
        };
        let report =
            CompareReport::of([old, entrant(new)], self.gate.rules(), self.measure(), timings);
        publisher.verdict(context, report)
    }

    fn measure(&self) -> Measure {
        match (self.behaviour_only, self.instructions) {
            (true, _) => Measure::Nothing,
            (false, true) => Measure::Instructions,
            (false, false) => Measure::Time,
        }
    }

    /// The saved baseline, without the benchmarks that the user left out of this run.
    fn baseline(&self) -> Result<Option<Entrant>> {
        let Some(path) = &self.baseline else { return Ok(None) };
        let mut old = load_entrant(path)?;
        if !self.behaviour_only && old.report.measure != self.measure() {
            return Err(unlike(&old, self.measure()));
        }
        old.report.benchmarks.retain(|old| self.choice.includes(&old.name, &old.selector));
        Ok(Some(old))
    }

    fn measure_speed(&self, old: Option<&mut Survey>, new: &mut Survey) -> Result<()> {
        let limits = |rounds| Limits { rounds: self.rounds.unwrap_or(rounds), time: self.max_time };
        match (self.measure(), old) {
            (Measure::Nothing, _) => Ok(()),
            (Measure::Instructions, old) => {
                old.into_iter().chain([new]).try_for_each(instructions::count)
            }
            (Measure::Time, None) => rounds::beside_reference(new, limits(SAVED_ROUNDS)),
            (Measure::Time, Some(old)) => {
                rounds::in_turns(old, new, limits(MAX_ROUNDS as u16), self.gate.rules().threshold)
            }
        }
    }
}
