//! What a selector accepts in expectation.
//!
//! A selector draws on chance in two ways. *Flips* are many, so a trial samples them. *Picks* are
//! few and matter much, so a trial runs each of their outcomes and weights it by its probability.
//! The result depends on the seed, and not on the number of threads.

mod interval;
mod maybe_exact;
mod reach;
mod runs;
mod sample;
mod stream;

use std::ops::Range;

use rayon::prelude::*;
use tisp_core::{Batch, Monitor};
use tisp_select::{Coins, Draws, Policy};

pub use self::{interval::Estimate, sample::Expectation, stream::StreamEstimator};
use self::{runs::ResourceRuns, sample::Sample};
use crate::{ResourceRequests, RunError, Tally, by_resource, guarded};

/// Up to this size, running every outcome of every coin is tried first.
const MAX_EXACT_REQUESTS: usize = 24;
/// The most outcomes that are run on one resource: more than one for each pair of length classes.
const MAX_OUTCOMES: u64 = 1 << 14;

/// Trials are added until their spread alone leaves this relative error, and [`WANTED_ERROR`] is
/// met.
const WANTED_SEEN_ERROR: f64 = 0.002;
/// The relative error that is wanted when outcomes that no trial showed are allowed for.
const WANTED_ERROR: f64 = 0.02;
/// No more trials are added than decide this many segments, which takes about a second. A limit on
/// time would make results depend on the machine.
const WORK_BUDGET_SEGMENTS: u64 = 60_000_000;
/// So many run even on a trace that is too large for the budget, so that there is an interval.
const FEWEST_TRIALS: u64 = 4;
/// With fewer trials, a narrow interval may be luck.
const TRIALS_TO_TRUST: u64 = 64;
/// On a tiny trace, starting a trial costs more than its segments, so the budget alone is no limit.
const MOST_TRIALS: u64 = 16_384;
/// Threads share trials in this many blocks, which are added up in order. So the rounding of the
/// sums does not depend on the number of threads.
const BLOCKS: u64 = 32;

/// What to estimate, and how.
#[derive(Clone)]
pub struct Estimator<'a> {
    /// The selector.
    pub policy: &'a Policy,
    /// Its input.
    pub resources: &'a [ResourceRequests<'a>],
    /// The user's seed.
    pub seed: u64,
    /// The numbers of the trials. `None` runs enough for a useful interval.
    pub trials: Option<Range<u64>>,
    /// A resource whose picks have more outcomes than this has them sampled too.
    pub most_pick_outcomes: u64,
    /// Whether to keep [`Expectation::best_schedule`], resource after resource.
    pub keeps_best: bool,
    /// Whether to keep [`Expectation::chances`].
    pub keeps_chances: bool,
    /// Asked between chunks of requests whether to stop.
    pub monitor: Monitor,
}

/// The expectation of `policy` on `requests`, with the best schedule in arrival order.
///
/// Without a number of `trials`, a small trace has every outcome run where that is quick.
pub fn expect(
    policy: &Policy,
    requests: &Batch,
    seed: u64,
    trials: Option<u64>,
    monitor: &Monitor,
) -> Result<Expectation, RunError> {
    let resources = by_resource(requests);
    let estimator = Estimator {
        trials: trials.map(|trials| 0..trials),
        keeps_best: true,
        monitor: monitor.clone(),
        ..Estimator::new(policy, &resources, seed)
    };
    let is_small = trials.is_none() && requests.len() <= MAX_EXACT_REQUESTS;
    let mut expectation = guarded(policy, || {
        let exact = is_small.then(|| estimator.exactly(MAX_OUTCOMES)).flatten();
        exact.unwrap_or_else(|| estimator.sample())
    })?;
    monitor.check()?;

    if resources.len() > 1 {
        // The estimator lists the schedule resource after resource.
        let indices = requests.indices_by_resource().into_iter().flatten();
        for (index, accepted) in indices.zip(expectation.best_schedule.clone()) {
            expectation.best_schedule[index] = accepted;
        }
    }
    Ok(expectation)
}

/// What some trials found.
struct Trials {
    /// One for each trial.
    samples: Vec<Sample>,
    /// One for each resource, over all the trials.
    runs: Vec<ResourceRuns>,
}

impl<'a> Estimator<'a> {
    /// With enough trials for a useful interval, and nothing kept.
    pub fn new(policy: &'a Policy, resources: &'a [ResourceRequests<'a>], seed: u64) -> Self {
        Self {
            policy,
            resources,
            seed,
            trials: None,
            most_pick_outcomes: MAX_OUTCOMES,
            keeps_best: false,
            keeps_chances: false,
            monitor: Monitor::default(),
        }
    }

    /// Runs every outcome of every draw, unless a resource has more than `most_outcomes`.
    ///
    /// Like the other methods, it passes on a selector's panic, and its result means nothing once
    /// the monitor has cancelled.
    pub fn exactly(&self, most_outcomes: u64) -> Option<Expectation> {
        let walk = |input| {
            ResourceRuns::of(self, input, 0, &Draws::walking_all(), most_outcomes, u128::MAX)
        };
        let runs = self.resources.iter().map(walk).collect::<Option<_>>()?;
        let offered = self.offered();
        Some(self.conclude(Trials::one(runs), offered, offered))
    }

    /// Runs the trials. One is enough, and exact, if it samples no draw.
    pub fn sample(&self) -> Expectation {
        self.sample_unless_losing(u128::MAX).expect("no loss is too great")
    }

    /// As [`sample`](Self::sample), but `None` as soon as one resource has declined more than
    /// `allowed_loss` of value before its first draw.
    pub fn sample_unless_losing(&self, allowed_loss: u128) -> Option<Expectation> {
        let (first, second) = self.opening_trials(allowed_loss);
        let (first, offered) = (first?, self.offered());
        if !first.samples[0].is_sampled() {
            return Some(self.conclude(first, offered, offered));
        }
        let (work, reach) = (self.segments_decided(&first), self.flip_reach(offered));
        let mut trials = second.into_iter().fold(first, Trials::plus);
        while !self.monitor.is_cancelled() {
            let end = match &self.trials {
                Some(numbers) => numbers.end,
                None => trials_wanted(&trials.samples, offered, reach, work),
            };
            let next = self.first_trial_number() + trials.samples.len() as u64;
            if end <= next {
                break;
            }
            trials = self.run_in_blocks(next..end).into_iter().fold(trials, Trials::plus);
        }
        Some(self.conclude(trials, offered, reach))
    }

    fn first_trial_number(&self) -> u64 {
        self.trials.as_ref().map_or(0, |numbers| numbers.start)
    }

    /// Runs the first trial, which shows whether more are needed. Where that is likely, the second
    /// runs beside it, so that a thread does not idle.
    fn opening_trials(&self, allowed_loss: u128) -> (Option<Trials>, Option<Trials>) {
        let first = self.first_trial_number();
        let run = |number| self.run_trial(number, allowed_loss);
        let wants_second = self.trials.as_ref().is_some_and(|numbers| numbers.end > first + 1);
        if wants_second && self.policy.flips_are_local() {
            rayon::join(|| run(first), || run(first + 1))
        } else {
            (run(first), None)
        }
    }

    /// The work of one `trial`, over all its runs.
    fn segments_decided(&self, trial: &Trials) -> u64 {
        let segments = self.resources.iter().map(|input| input.requests.segments().len() as u64);
        segments.zip(&trial.runs).map(|(count, runs)| count * runs.sample.runs).sum()
    }

    fn run_in_blocks(&self, numbers: Range<u64>) -> Vec<Trials> {
        let block_trials = (numbers.end - numbers.start).div_ceil(BLOCKS);
        let firsts: Vec<_> = numbers.clone().step_by(block_trials as usize).collect();
        let run_block = |first: u64| {
            (first..numbers.end.min(first + block_trials))
                .take_while(|_| !self.monitor.is_cancelled())
                .filter_map(|number| self.run_trial(number, u128::MAX))
                .reduce(Trials::plus)
        };
        firsts.into_par_iter().with_max_len(1).filter_map(run_block).collect()
    }

    /// `None` if a resource loses more than `allowed_loss`.
    fn run_trial(&self, trial: u64, allowed_loss: u128) -> Option<Trials> {
        let on_resource = |input: &ResourceRequests<'_>| {
            let draws = Draws { seed: self.seed, trial, resource: input.resource };
            let run = |coins: Coins| {
                ResourceRuns::of(self, input, trial, &coins, self.most_pick_outcomes, allowed_loss)
            };
            // If the picks have too many outcomes, they are sampled as the flips are.
            let runs = run(draws.walking_picks()).or_else(|| run(draws.sampled()));
            runs.filter(|runs| !runs.has_lost_too_much)
        };
        let runs = match self.resources {
            [only] => on_resource(only).map(|runs| vec![runs]),
            several => several.par_iter().with_max_len(1).map(on_resource).collect(),
        };
        runs.map(Trials::one)
    }

    /// The tally if every request were accepted.
    fn offered(&self) -> Tally {
        let objective = self.policy.conditions().objective;
        let all = self
            .resources
            .iter()
            .map(|input| Tally::of_all(&input.requests, 0..input.requests.len(), objective));
        all.fold(Tally::default(), Tally::plus)
    }

    /// The most that the result is taken to change if one flip goes the other way.
    fn flip_reach(&self, offered: Tally) -> Tally {
        if !self.policy.flips_are_local() || self.policy.revokes() {
            return offered;
        }
        let objective = self.policy.conditions().objective;
        let each =
            self.resources.iter().map(|input| reach::most_displaced(&input.requests, objective));
        each.fold(Tally::default(), |a, b| Tally {
            accepted: a.accepted.max(b.accepted),
            value: a.value.max(b.value),
            ..a
        })
    }

    fn conclude(
        &self,
        Trials { samples, runs }: Trials,
        offered: Tally,
        reach: Tally,
    ) -> Expectation {
        let mut expectation = Expectation::of(&samples, offered, reach);
        for ResourceRuns { mut chances, best_schedule, .. } in runs {
            chances.iter_mut().for_each(|chance| *chance /= samples.len() as f64);
            expectation.chances.push(chances);
            expectation.best_schedule.extend(best_schedule);
        }
        expectation
    }
}

impl Trials {
    fn one(runs: Vec<ResourceRuns>) -> Self {
        let sample = runs.iter().map(|runs| runs.sample).fold(Sample::default(), Sample::plus);
        Self { samples: vec![sample], runs }
    }

    fn plus(mut self, later: Self) -> Self {
        self.samples.extend(later.samples);
        self.runs.iter_mut().zip(later.runs).for_each(|(runs, more)| runs.add(more));
        self
    }
}

/// How many trials there should be, given those so far, each of which decides `work` segments.
fn trials_wanted(samples: &[Sample], offered: Tally, reach: Tally, work: u64) -> u64 {
    let done = samples.len() as u64;
    let values: Vec<_> = samples.iter().map(|sample| sample.value.get()).collect();
    if done >= TRIALS_TO_TRUST
        && Estimate::of_samples(&values, f64::INFINITY, 0.0).relative_error() <= WANTED_SEEN_ERROR
        && Expectation::of(samples, offered, reach).value.relative_error() <= WANTED_ERROR
    {
        return done;
    }
    let affordable = WORK_BUDGET_SEGMENTS / work.max(1);
    (2 * done).max(TRIALS_TO_TRUST).min(affordable).clamp(FEWEST_TRIALS, MOST_TRIALS)
}
