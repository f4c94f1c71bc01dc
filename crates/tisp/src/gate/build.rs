//! Which benchmarks a program has, and what it decides in each.

use anyhow::{Context as _, Result};
use tisp_engine::reference;
use tisp_report::{
    Provenance,
    bench::{BenchReport, Benchmark, Measure},
    compare::{BuildResults, Side},
};

use super::{
    program::{Program, Worker},
    protocol::{Reply, Request, Task},
    suite::{Choice, Suite, benchmark_name},
};
use crate::{context::Context, error::bad_setting};

/// A program with its benchmarks.
pub struct Build {
    pub program: Program,
    pub entries: Vec<Entry>,
    provenance: Provenance,
}

pub struct Entry {
    task: Task,
    pub benchmark: Benchmark,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// What it cannot run has no baseline. Otherwise no change could add a case, or mend a panic.
    Old,
    /// It must run all that the suite names.
    New,
}

impl Build {
    pub fn of(
        program: Program,
        role: Role,
        suite: &Suite,
        choice: &Choice,
        context: &Context,
    ) -> Result<Self> {
        let (seed, monitor) = (context.seed, &context.monitor);
        let _checking = monitor.steps("checking the answers", None);
        let (mut worker, greeting) = program.introduce()?;
        let mut entries = Vec::new();
        for case in &suite.cases {
            for (selector, is_named) in choice.selectors(case, &greeting.selectors) {
                let name = benchmark_name(case, &selector);
                let task = Task { case: case.clone(), selector, seed };
                let reply = worker.ask(&Request::Check(task.clone())).context(name.clone())?;
                let is_optional =
                    role == Role::Old || !is_named && matches!(reply, Reply::Unfit(_));
                match reply.ok() {
                    Ok(benchmark) => entries.push(Entry::new(task, benchmark, &mut worker)?),
                    Err(error) if is_optional => {
                        monitor
                            .warn(format_args!("{name} is left out of {}: {error}", program.name));
                    }
                    Err(error) => return Err(error.context(name)),
                }
            }
        }
        if entries.is_empty() && role == Role::New {
            return Err(bad_setting("no benchmark is left to run; check ‹filter› and ‹selector›"));
        }
        Ok(Self { program, entries, provenance: Provenance { seed, ..greeting.provenance } })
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
    /// One more pass shows whether the answer can be repeated, even if nothing is timed later.
    fn new(task: Task, benchmark: Benchmark, worker: &mut Worker) -> Result<Self> {
        let entry = Self { task, benchmark };
        entry.time(worker, 1).map(|_| entry)
    }

    /// The nanoseconds of each of `passes` passes in `worker`, whose answers are checked.
    pub fn time(&self, worker: &mut Worker, passes: u32) -> Result<Vec<u64>> {
        let times = worker.time(&self.task, &self.benchmark.answer.digests, passes);
        times.with_context(|| self.benchmark.name.clone())
    }
}
