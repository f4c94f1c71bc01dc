//! The process that runs the selectors: the answering side of the protocol.

use std::{
    io::{self, Write},
    time::Instant,
};

use anyhow::Result;
use serde::Serialize;
use tisp_core::{Batch, Capacity, Message};
use tisp_engine::{Estimator, Tally, by_resource, guarded};
use tisp_offline::{Problem, Violation};
use tisp_report::{
    Amount,
    bench::{Answer, Benchmark},
};
use tisp_select::{Conditions, Group, Policy, Trial};

use super::{
    protocol::{Greeting, MARK, Pass, Query, Reply, Task, VERSION},
    suite::{Case, benchmark_name},
    yardstick,
};
use crate::{
    Trace,
    context::Context,
    error::{ignore_closed_pipe, message_of},
    model::saved_model,
    run::experiment::interval,
};

/// Trials of a selector that draws on chance, since one may take only one of its branches.
const TRIALS: u64 = 16;
/// Trials behind the expected value of a selector that picks. Few are enough, since each runs every
/// outcome of the picks.
const ESTIMATED_TRIALS: u64 = 2;
/// The search for a trial to time decides about this many segments, in at most this many trials.
const SEARCHED_SEGMENTS: u64 = 1_500_000;
const MAX_SEARCHED_TRIALS: u64 = 400;

/// Answers the queries of the parent process.
struct Server<'a> {
    context: &'a Context,
    /// Tasks come case by case, so only the last input is kept.
    loaded: Option<Loaded>,
}

/// The input of a case.
struct Loaded {
    case: Case,
    seed: u64,
    input: Trace,
    conditions: Conditions,
}

pub fn serve(context: &Context) -> Result<()> {
    // A suite seldom has predictions, so those selectors run only where they are named.
    let kinds = context.registry.all_kinds().iter();
    let selectors = kinds
        .filter(|kind| kind.group() != Some(Group::Predicted))
        .map(|kind| kind.name().into())
        .collect();
    send(&Greeting { protocol: VERSION, provenance: context.provenance(), selectors })?;
    let mut server = Server { context, loaded: None };
    for line in io::stdin().lines() {
        match serde_json::from_str(&line?) {
            Ok(query) => server.answer(query)?,
            Err(error) => send(&Reply::<()>::Error(format!("not understood: {error}")))?,
        }
    }
    Ok(())
}

fn send(message: &impl Serialize) -> Result<()> {
    // The first line break ends whatever a selector has printed.
    let line = format!("\n{MARK}{}\n", serde_json::to_string(message)?);
    ignore_closed_pipe(io::stdout().write_all(line.as_bytes()))
}

impl Server<'_> {
    fn answer(&mut self, query: Query) -> Result<()> {
        match query {
            Query::Check(task) => {
                send(&self.perform(&task, |policy, input| check(&task, policy, input)))
            }
            Query::Time { task, passes, trial } => send(&self.perform(&task, |policy, input| {
                let (requests, trial) = (&input.data.requests, trial.unwrap_or(0));
                let pass = |_| timed_pass(policy, requests, task.seed, trial);
                Ok((0..passes).map(pass).collect::<Vec<_>>())
            })),
            Query::Reference { passes } => {
                send(&Reply::Ok(Vec::from_iter((0..passes).map(|_| yardstick::pass_ns()))))
            }
        }
    }

    /// Sets up the selector and the input of `task`, and does the `work` on them.
    fn perform<T>(
        &mut self,
        task: &Task,
        work: impl FnOnce(&Policy, &Trace) -> Result<T, Violation>,
    ) -> Reply<T> {
        let registry = &self.context.registry;
        let Loaded { input, conditions, .. } = match self.load(task) {
            Ok(loaded) => loaded,
            Err(error) => return Reply::Error(message_of(&error).with_flags()),
        };
        let policy = match task.selector.parse().and_then(|spec| registry.build(&spec, conditions))
        {
            Ok(policy) => policy,
            Err(error) => return Reply::Unfit(Message::from(&error).with_flags()),
        };
        match guarded(&policy, || work(&policy, input)) {
            Ok(Ok(answer)) => Reply::Ok(answer),
            Ok(Err(violation)) => Reply::Wrong(violation.to_string()),
            Err(panic) => Reply::Error(Message::from(&panic).with_flags()),
        }
    }

    fn load(&mut self, &Task { ref case, seed, .. }: &Task) -> Result<&Loaded> {
        let kept = self.loaded.take().filter(|loaded| loaded.case == *case && loaded.seed == seed);
        let loaded = match kept {
            Some(loaded) => loaded,
            None => {
                let mut input = case.input()?.load(seed, &self.context.monitor)?;
                input.name = case.file_name().unwrap_or(input.name);
                let conditions = case.model()?.conditions(&input.data)?;
                Loaded { case: case.clone(), seed, input, conditions }
            }
        };
        Ok(self.loaded.insert(loaded))
    }
}

/// Runs the trials, and verifies each schedule with code that shares nothing with the stores.
fn check(task: &Task, policy: &Policy, input: &Trace) -> Result<Benchmark, Violation> {
    let requests = &input.data.requests;
    let Conditions { capacity, objective, units, .. } = *policy.conditions();
    // A selector does not say which channels it pinned, so only their number can be verified.
    let problem = Problem { requests, capacity: Capacity::Pooled(capacity.units()), objective };
    let (mut digests, mut total, mut has_picked) = (Vec::new(), Tally::default(), false);
    for trial in 0..TRIALS {
        let mut run = Trial::new(policy, task.seed, trial);
        let accepted = run.decide_all(requests);
        total.value += tisp_offline::check(problem, &accepted, &[])?;
        total.accepted += Tally::of(requests, 0, &accepted, objective).accepted;
        digests.push(digest(&accepted));
        has_picked |= run.has_sampled_a_pick();
        if trial == 0 && !run.has_sampled() {
            break;
        }
    }
    // Without picks, every trial does about the same work.
    let timed_trial = if has_picked { busiest_trial(policy, problem, task.seed)? } else { 0 };
    let expected_value = has_picked.then(|| expected_value(policy, requests, task.seed));
    // Saved baselines hold the means of exactly the trials that have digests.
    let trials = digests.len() as u128;
    let mean = |total: u128, places| match total % trials {
        0 => Amount::fixed(total / trials, places),
        _ => Amount::from(Amount::fixed(total, places).get() / trials as f64),
    };
    Ok(Benchmark {
        name: benchmark_name(&task.case, &task.selector),
        selector: task.selector.clone(),
        trace: input.summary(),
        model: saved_model(policy.conditions()),
        answer: Answer {
            digests,
            expected_value,
            accepted: mean(total.accepted.into(), 0),
            value: mean(total.value, units.value_places(objective)),
        },
        timed_trial: Some(timed_trial),
        rounds: Vec::new(),
        instructions: None,
    })
}

/// The mean value over every outcome of the picks.
fn expected_value(policy: &Policy, requests: &Batch, seed: u64) -> Amount {
    let Conditions { objective, units, .. } = *policy.conditions();
    let resources = by_resource(requests);
    let estimator =
        Estimator { trials: Some(0..ESTIMATED_TRIALS), ..Estimator::new(policy, &resources, seed) };
    interval(estimator.sample().value, units.value_places(objective)).mean
}

/// The trial that accepts most, of the first few hundred. Most picks of some selectors decline
/// nearly everything, and so hardly use the store.
fn busiest_trial(policy: &Policy, problem: Problem<'_>, seed: u64) -> Result<u64, Violation> {
    let Problem { requests, objective, .. } = problem;
    let affordable = SEARCHED_SEGMENTS / requests.segments().len().max(1) as u64;
    let schedule = |trial| Trial::new(policy, seed, trial).decide_all(requests);
    let accepted = |&trial: &u64| Tally::of(requests, 0, &schedule(trial), objective).accepted;
    let trials = 0..affordable.clamp(TRIALS, MAX_SEARCHED_TRIALS);
    let busiest = trials.rev().max_by_key(accepted).unwrap_or(0);
    tisp_offline::check(problem, &schedule(busiest), &[]).map(|_| busiest)
}

fn timed_pass(policy: &Policy, requests: &Batch, seed: u64, trial: u64) -> Pass {
    let mut accepted = vec![false; requests.len()];
    let start = Instant::now();
    let mut run = Trial::new(policy, seed, trial);
    run.decide(requests, 0, &mut accepted);
    let ns = start.elapsed().as_nanos() as u64;
    run.strike_revoked(&mut accepted);
    Pass { ns, digest: digest(&accepted) }
}

/// XXH3 of one byte for each request: 1 if it was accepted, and 0 if not.
fn digest(accepted: &[bool]) -> String {
    let bytes: Vec<_> = accepted.iter().map(|&fate| u8::from(fate)).collect();
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&bytes))
}
