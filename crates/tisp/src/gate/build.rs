//! Which benchmarks a program has, and what it decides in each.

use std::{
    collections::HashMap,
    sync::OnceLock,
    time::{Duration, Instant},
};

use anyhow::{Context as _, Result};
use tisp_core::{Monitor, message, setting};
use tisp_report::{
    Provenance,
    bench::{BenchReport, Benchmark, Measure},
    compare::{BuildResults, Side},
};

use super::{
    Bench,
    patience::{CheckTimes, Patience},
    program::{Program, Worker},
    protocol::{Pass, Query, Reply, Task},
    suite::{Suite, benchmark_name},
    yardstick,
};
use crate::{
    ErrorKind,
    context::Context,
    error::{bad_setting, failure, message_of},
};

/// A program with its benchmarks.
pub struct Build {
    pub program: Program,
    pub entries: Vec<Entry>,
    provenance: Provenance,
}

/// One benchmark of a build, with what is needed to time it again.
pub struct Entry {
    task: Task,
    pub benchmark: Benchmark,
    /// What reading the input and checking the answers took, which is more than a pass takes.
    check_time: Duration,
    pub patience: Patience,
    /// What later passes must repeat, if the timed trial is not among those of the answer.
    first_timed_digest: OnceLock<String>,
}

/// Which side of the gate a build is on.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A benchmark that it cannot run is left out. Otherwise no change could pass that adds a case,
    /// or mends a panic or a hang.
    Old,
    /// It must run all that the suite names.
    New,
}

impl Build {
    /// Has `program` run each chosen benchmark once, and keeps its verified answers.
    pub fn check(
        program: Program,
        role: Role,
        bench: &Bench,
        check_times: &CheckTimes,
        context: &Context,
    ) -> Result<Self> {
        let Context { seed, ref monitor, .. } = *context;
        let (worker, greeting) = program.introduce()?;
        let mut checker = Checker {
            program: &program,
            role,
            worker,
            patience: bench.patience,
            check_times,
            monitor,
            started: Instant::now(),
        };
        let mut entries = Vec::new();
        for case in &bench.suite.cases {
            checker.started = Instant::now();
            for (selector, is_named) in bench.choice.selectors(case, &greeting.selectors) {
                entries
                    .extend(checker.check(Task { case: case.clone(), selector, seed }, is_named)?);
            }
        }
        if entries.is_empty() && role == Role::New {
            return Err(bad_setting(message!(
                "no benchmark is left to run; check ",
                setting("filter"),
                " and ",
                setting("selector")
            )));
        }
        Ok(Self { program, entries, provenance: Provenance { seed, ..greeting.provenance } })
    }

    /// Has each benchmark time the trial that its namesake among `others` does, since the times of
    /// different trials cannot be compared. A build that cannot choose stays with trial 0.
    pub fn follow_trials<'a>(&mut self, others: impl Iterator<Item = &'a Benchmark>) {
        let others: HashMap<_, _> = others.map(|other| (&other.name, other)).collect();
        for Entry { benchmark, .. } in &mut self.entries {
            if let Some(other) = others.get(&benchmark.name) {
                benchmark.timed_trial = benchmark.timed_trial.map(|_| other.trial());
            }
        }
    }

    pub fn benchmarks(&self) -> impl Iterator<Item = &Benchmark> {
        self.entries.iter().map(|entry| &entry.benchmark)
    }

    pub fn into_results(self, suite: &Suite, measure: Measure) -> BuildResults {
        BuildResults {
            side: Side { name: self.program.name, provenance: self.provenance },
            report: BenchReport {
                suite: suite.name.clone(),
                measure,
                reference_version: yardstick::VERSION,
                benchmarks: self.entries.into_iter().map(|entry| entry.benchmark).collect(),
            },
        }
    }
}

/// Asks one build for its answers, benchmark by benchmark.
struct Checker<'a> {
    program: &'a Program,
    role: Role,
    worker: Worker,
    patience: Patience,
    check_times: &'a CheckTimes,
    monitor: &'a Monitor,
    /// When the worker began on the present case. In a later process any of its benchmarks may be
    /// the one that reads the input, so the check of each counts from here.
    started: Instant,
}

impl Checker<'_> {
    /// `None` if the benchmark is left out. A new build may leave out only a selector that does not
    /// suit the case, and that was not asked for by name.
    fn check(&mut self, task: Task, is_named: bool) -> Result<Option<Entry>> {
        let Self { role, patience, check_times, .. } = *self;
        let name = benchmark_name(&task.case, &task.selector);
        let limit = || patience.limit(check_times.of(&name));
        let reply = match self.worker.ask(&Query::Check(task.clone()), &limit) {
            Err(error) if self.worker.has_hung && role == Role::Old => {
                self.warn_left_out(&name, &error);
                (self.worker, self.started) = (self.program.introduce()?.0, Instant::now());
                return Ok(None);
            }
            reply => reply.context(name.clone())?,
        };
        let is_optional = role == Role::Old || !is_named && matches!(reply, Reply::Unfit(_));
        let benchmark = match reply.into_result() {
            Err(error) if is_optional => {
                self.warn_left_out(&name, &error);
                return Ok(None);
            }
            answer => answer.context(name.clone())?,
        };
        let check_time = self.started.elapsed();
        check_times.note(&name, check_time);
        let entry =
            Entry { task, benchmark, check_time, patience, first_timed_digest: OnceLock::new() };
        // One more pass shows whether the answer can be repeated, even if nothing is timed later.
        entry.run_passes(&mut self.worker, None, 1, 1)?;
        Ok(Some(entry))
    }

    fn warn_left_out(&self, name: &str, error: &anyhow::Error) {
        let program = &self.program.name;
        self.monitor.warn(message!("{name} is left out of {program}: ", message_of(error)));
    }
}

impl Entry {
    /// The nanoseconds of each of `passes` passes in `worker`, whose answers are checked.
    pub fn time(&self, worker: &mut Worker, passes: u32) -> Result<Vec<u64>> {
        self.time_slowed(worker, passes, 1)
    }

    /// The same in a worker that may run `slowdown` times slower than it does by itself.
    pub fn time_slowed(&self, worker: &mut Worker, passes: u32, slowdown: u32) -> Result<Vec<u64>> {
        self.run_passes(worker, self.benchmark.timed_trial, passes, slowdown)
    }

    fn run_passes(
        &self,
        worker: &mut Worker,
        trial: Option<u64>,
        passes: u32,
        slowdown: u32,
    ) -> Result<Vec<u64>> {
        let Self { task, benchmark, .. } = self;
        let query = Query::Time { task: task.clone(), passes, trial };
        let limit = self.patience.limit(Some(self.check_time * passes * slowdown));
        let passes: Vec<Pass> = worker
            .ask(&query, &|| limit)
            .and_then(Reply::into_result)
            .context(benchmark.name.clone())?;
        let is_repeated =
            |Pass { digest, .. }: &Pass| match benchmark.answer.digest(trial.unwrap_or(0)) {
                Some(checked) => digest == checked,
                None => digest == self.first_timed_digest.get_or_init(|| digest.clone()),
            };
        if !passes.iter().all(is_repeated) {
            return Err(failure(
                ErrorKind::Check,
                format!(
                    "{}: in {}, {} decided differently from one run to the next; take all chance \
                     from `Coins`, and none from clocks or the order of a HashMap",
                    benchmark.name, worker.name, task.selector
                ),
            ));
        }
        Ok(passes.iter().map(|pass| pass.ns).collect())
    }
}
