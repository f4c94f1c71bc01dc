//! Which benchmarks a program has, and what it decides in each.

use std::{
    collections::HashMap,
    sync::OnceLock,
    time::{Duration, Instant},
};

use anyhow::{Context as _, Result};
use tisp_engine::reference;
use tisp_report::{
    Provenance,
    bench::{BenchReport, Benchmark, Measure},
    compare::{BuildResults, Side},
};

use super::{
    Bench,
    patience::{CheckTimes, Patience},
    program::{Program, Worker},
    protocol::{Pass, Reply, Request, Task},
    suite::{Suite, benchmark_name},
};
use crate::{
    ErrorKind,
    context::Context,
    error::{bad_setting, failure},
};

/// A program with its benchmarks.
pub struct Build {
    pub program: Program,
    pub entries: Vec<Entry>,
    provenance: Provenance,
}

pub struct Entry {
    task: Task,
    pub benchmark: Benchmark,
    /// What reading the input and checking the answers took, which is more than a pass takes.
    check_time: Duration,
    pub patience: Patience,
    /// What later passes must repeat, if the timed trial is not among those of the answer.
    first_timed_digest: OnceLock<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// What it cannot run has no baseline. Otherwise no change could add a case, or mend a panic or
    /// a hang.
    Old,
    /// It must run all that the suite names.
    New,
}

impl Build {
    pub fn of(
        program: Program,
        role: Role,
        bench: &Bench,
        check_times: &CheckTimes,
        context: &Context,
    ) -> Result<Self> {
        let (seed, monitor, patience) = (context.seed, &context.monitor, bench.patience);
        let (mut worker, greeting) = program.introduce()?;
        let leave_out = |name: &str, error: anyhow::Error| {
            monitor.warn(format!("{name} is left out of {}: {error}", program.name));
        };
        let mut entries = Vec::new();
        for case in &bench.suite.cases {
            // Whichever benchmark comes first reads the input, so each counts from here.
            let mut started = Instant::now();
            for (selector, is_named) in bench.choice.selectors(case, &greeting.selectors) {
                let name = benchmark_name(case, &selector);
                let task = Task { case: case.clone(), selector, seed };
                let limit = || patience.limit(check_times.of(&name));
                let reply = match worker.ask(&Request::Check(task.clone()), &limit) {
                    Err(error) if worker.has_hung && role == Role::Old => {
                        leave_out(&name, error);
                        (worker, started) = (program.introduce()?.0, Instant::now());
                        continue;
                    }
                    reply => reply.context(name.clone())?,
                };
                let is_optional =
                    role == Role::Old || !is_named && matches!(reply, Reply::Unfit(_));
                match reply.ok() {
                    Ok(benchmark) => {
                        let entry = Entry {
                            task,
                            benchmark,
                            check_time: started.elapsed(),
                            patience,
                            first_timed_digest: OnceLock::new(),
                        };
                        check_times.note(&name, entry.check_time);
                        // One more pass shows whether the answer can be repeated, even if nothing
                        // is timed later.
                        entry.passes(&mut worker, None, 1, 1)?;
                        entries.push(entry);
                    }
                    Err(error) if is_optional => leave_out(&name, error),
                    Err(error) => return Err(error.context(name)),
                }
            }
        }
        if entries.is_empty() && role == Role::New {
            return Err(bad_setting("no benchmark is left to run; check ‹filter› and ‹selector›"));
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
                reference_version: reference::VERSION,
                benchmarks: self.entries.into_iter().map(|entry| entry.benchmark).collect(),
            },
        }
    }
}

impl Entry {
    /// The nanoseconds of each of `passes` passes in `worker`, whose answers are checked.
    pub fn time(&self, worker: &mut Worker, passes: u32) -> Result<Vec<u64>> {
        self.time_slowed(worker, passes, 1)
    }

    /// The same in a worker that may run `slowdown` times slower than it does by itself.
    pub fn time_slowed(&self, worker: &mut Worker, passes: u32, slowdown: u32) -> Result<Vec<u64>> {
        self.passes(worker, self.benchmark.timed_trial, passes, slowdown)
    }

    fn passes(
        &self,
        worker: &mut Worker,
        trial: Option<u64>,
        passes: u32,
        slowdown: u32,
    ) -> Result<Vec<u64>> {
        let Self { task, benchmark, .. } = self;
        let request = Request::Time { task: task.clone(), passes, trial };
        let limit = self.patience.limit(Some(self.check_time * passes * slowdown));
        let passes: Vec<Pass> =
            worker.ask(&request, &|| limit).and_then(Reply::ok).context(benchmark.name.clone())?;
        let is_repeated = |Pass { digest, .. }: &Pass| {
            let first = || self.first_timed_digest.get_or_init(|| digest.clone()).as_str();
            digest == benchmark.answer.digest(trial.unwrap_or(0)).unwrap_or_else(first)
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
