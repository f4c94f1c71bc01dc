//! The suite of benchmarks, and the gate over two builds.
//!
//! Every selector runs in a worker: a fresh process of this program, or of the older one. So this
//! works only in a program that runs the command line.

mod build;
mod instructions;
mod one_core;
mod patience;
mod process;
mod program;
mod protocol;
mod rounds;
mod stopping;
mod suite;
mod worker;
mod yardstick;

use std::{panic::resume_unwind, path::PathBuf, time::Duration};

use anyhow::{Result, bail};
use tisp_core::{message, setting};
use tisp_report::{
    Body,
    bench::Measure,
    compare::{BuildResults, CompareReport, Rules, Side, Timings},
};

use self::{
    build::{Build, Role},
    patience::CheckTimes,
    program::Program,
    stopping::RoundLimits,
};
pub use self::{
    patience::Patience,
    program::SCRIPT,
    suite::{BenchmarkChoice, Suite},
    worker::serve,
};
use crate::{Report, context::Context, error::bad_setting};

/// The rounds of a result that is saved. They are enough for the interval between two such results
/// to ignore the most extreme rounds.
const SAVED_ROUNDS: u16 = 30;
/// Checking a benchmark takes at most about as long as this many passes. So the times in a baseline
/// say when a check has hung.
const PASSES_IN_A_CHECK: u32 = 500;

/// One run of a suite.
pub struct Bench {
    pub suite: Suite,
    pub choice: BenchmarkChoice,
    /// An older program to take turns with.
    pub against: Option<PathBuf>,
    /// Saved results to compare with.
    pub baseline: Option<BuildResults>,
    pub measure: Measure,
    pub rounds: Option<u16>,
    pub patience: Patience,
    pub rules: Rules,
}

/// Whether another process has started this one to run its selectors.
pub fn is_worker() -> bool {
    std::env::var_os(protocol::VARIABLE).is_some()
}

impl Bench {
    /// The results, or the comparison if there is something older.
    pub fn run(mut self, context: &Context) -> Result<Report> {
        self.check_measure(context)?;
        if let Some(old) = &mut self.baseline {
            old.report.benchmarks.retain(|old| self.choice.includes(&old.name, &old.selector));
        }

        let (mut old, mut new) = self.check_builds(context)?;
        if let Some(old) = &self.baseline {
            new.follow_trials(old.report.benchmarks.iter());
        }
        if let Some(old) = &old {
            new.follow_trials(old.benchmarks());
        }
        context.call(|| self.measure_speed(old.as_mut(), &mut new, context))?;

        let results = |build: Build| build.into_results(&self.suite, self.measure);
        let (old, timings) = match (old, self.baseline) {
            (Some(old), _) => (results(old), Timings::Interleaved),
            (None, Some(old)) => (old, Timings::Separate),
            (None, None) => return Ok(context.report(Body::Bench(results(new).report))),
        };
        let report = CompareReport::of([old, results(new)], self.rules, self.measure, timings);
        Ok(context.report(Body::Compare(report)))
    }

    /// Fails early if speed cannot be measured as asked, or not compared with the baseline.
    fn check_measure(&self, context: &Context) -> Result<()> {
        if self.measure == Measure::Nothing {
            return Ok(());
        }
        if let Some(old) = &self.baseline {
            check_alike(old, self.measure)?;
        }
        if self.measure == Measure::Instructions {
            instructions::check_valgrind()?;
        }
        if cfg!(debug_assertions) {
            context
                .monitor
                .warn("this is a debug build, so its speed means little; build for release");
        }
        Ok(())
    }

    /// The old build, if there is one, and the new one, each with its answers.
    fn check_builds(&self, context: &Context) -> Result<(Option<Build>, Build)> {
        let _checking = context.monitor.steps("checking the answers", None);
        let check_times = CheckTimes::default();
        for old in self.baseline.iter().flat_map(|old| &old.report.benchmarks) {
            if let Some(&ns) = old.rounds.iter().flat_map(|round| &round.passes_ns).max() {
                check_times.note(&old.name, Duration::from_nanos(ns) * PASSES_IN_A_CHECK);
            }
        }
        let build = |program, role| Build::check(program, role, self, &check_times, context);
        std::thread::scope(|scope| {
            let old = self.against.as_deref().map(Program::at);
            let old = old.map(|program| scope.spawn(move || build(program, Role::Old)));
            let new = build(Program::this()?, Role::New)?;
            let old = old.map(|old| old.join().unwrap_or_else(|panic| resume_unwind(panic)));
            Ok((old.transpose()?, new))
        })
    }

    fn measure_speed(
        &self,
        old: Option<&mut Build>,
        new: &mut Build,
        context: &Context,
    ) -> Result<()> {
        let limits = |rounds| RoundLimits {
            rounds: self.rounds.unwrap_or(rounds),
            time: self.patience.max_time,
        };
        let monitor = &context.monitor;
        match (self.measure, old) {
            (Measure::Nothing, _) => Ok(()),
            (Measure::Instructions, old) => old
                .into_iter()
                .chain([new])
                .try_for_each(|build| instructions::count(build, monitor)),
            (Measure::Time, None) => rounds::beside_reference(new, limits(SAVED_ROUNDS), monitor),
            (Measure::Time, Some(old)) => {
                // Only the time, or a verdict, ends these rounds.
                rounds::in_turns(old, new, limits(u16::MAX), self.rules.threshold, monitor)
            }
        }
    }
}

/// Judges saved results, each with the name of its file.
pub fn compare(
    results: [(String, Report); 2],
    rules: Rules,
    behaviour_only: bool,
    context: &Context,
) -> Result<Report> {
    let named = results.each_ref().map(|(name, report)| (name.as_str(), &report.saved));
    if let Some(report) = CompareReport::of_figures(named, rules) {
        return Ok(context.report(Body::Compare(report)));
    }
    let [(old_name, old), (new_name, new)] = results;
    if !matches!((&old.saved.body, &new.saved.body), (Body::Bench(_), Body::Bench(_))) {
        bail!(message!(
            "{old_name} and {new_name} must come from the same command, which is one of `bench`, \
             `run`, `plan` and `sweep`; save one with `tisp bench ",
            setting("json").to("FILE"),
            "`, for example"
        ));
    }
    let (old, new) = (results_in(old_name, old)?, results_in(new_name, new)?);
    let measure = if behaviour_only { Measure::Nothing } else { new.report.measure };
    if !behaviour_only {
        check_alike(&old, measure)?;
    }
    let report = CompareReport::of([old, new], rules, measure, Timings::Separate);
    Ok(context.report(Body::Compare(report)))
}

/// The results of a suite, from the file `name`.
pub fn results_in(name: String, Report { saved, .. }: Report) -> Result<BuildResults> {
    let Body::Bench(report) = saved.body else {
        bail!(message!(
            "{name} holds no suite of benchmarks; save one with `tisp bench ",
            setting("json").to("FILE"),
            "`"
        ));
    };
    Ok(BuildResults { side: Side { name, provenance: saved.provenance }, report })
}

/// Refuses a baseline whose speed was not measured by `measure`.
fn check_alike(old: &BuildResults, measure: Measure) -> Result<()> {
    if old.report.measure == measure {
        return Ok(());
    }
    let [has, wanted] = [old.report.measure, measure].map(|measure| match measure {
        Measure::Time => "times",
        Measure::Instructions => "instruction counts",
        Measure::Nothing => "no speeds",
    });
    let name = &old.side.name;
    Err(bad_setting(message!(
        "{name} has {has}, and the new side {wanted}; measure both alike, or pass ",
        setting("behaviour_only")
    )))
}

/// A benchmark for tests to add rounds to.
#[cfg(test)]
fn untimed_benchmark() -> tisp_report::bench::Benchmark {
    let saved = Report::from_json(include_str!("../../tests/fixtures/bench-baseline.json"));
    let mut results = results_in(String::new(), saved.unwrap()).unwrap();
    let mut benchmark = results.report.benchmarks.remove(0);
    benchmark.rounds.clear();
    benchmark
}
