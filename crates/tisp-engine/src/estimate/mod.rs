//! What a selector accepts in expectation.
//!
//! A trial samples the flips, and runs every outcome of the picks with its probability. The result
//! depends on the seed, and not on the number of threads.

mod interval;
mod mean;
mod reach;
mod runs;
mod sample;
mod stream;

use std::ops::Range;

use tisp_core::{Batch, Monitor, parallel};
use tisp_select::{Coins, Draws, Policy};

pub use self::{interval::Estimate, sample::Expectation, stream::StreamEstimator};
use self::{runs::Runs, sample::Sample};
use crate::{ResourceRequests, RunError, Tally, by_resource, guarded};

/// Up to this size, running every outcome of every coin is tried first.
const MAX_EXACT_REQUESTS: usize = 24;
/// More than one for each pair of length classes.
const MAX_OUTCOMES: u64 = 1 << 14;

/// Trials are added until their spread leaves this relative error …
const WANTED_SEEN_ERROR: f64 = 0.002;
/// … and this with the outcomes that they may have missed …
const WANTED_ERROR: f64 = 0.02;
/// … or this many segments have been decided: about a second. Counting work keeps it reproducible.
const WORK_BUDGET_SEGMENTS: u64 = 60_000_000;
const FEWEST_TRIALS: u64 = 4;
/// With fewer, a narrow interval may be luck.
const TRIALS_TO_TRUST: u64 = 64;
const MOST_TRIALS: u64 = 16_384;
/// Trials are added up in this many blocks, so that the order of the sums is fixed.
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
        let indices = requests.indices_by_resource().into_iter().flatten();
        for (index, accepted) in indices.zip(expectation.best_schedule.clone()) {
            expectation.best_schedule[index] = accepted;
        }
    }
    Ok(expectation)
}

/// Some trials: a sample of each, and their runs on each resource together.
struct Trials {
    samples: Vec<Sample>,
    runs: Vec<Runs>,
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
    /// Like the other methods, it passes on a selector's panic, and its result means nothing once the
    /// monitor has cancelled.
    pub fn exactly(&self, most_outcomes: u64) -> Option<Expectation> {
        let walk = |own| Runs::of(self, own, 0, &Draws::walking_all(), most_outcomes, u128::MAX);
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
        let first = self.trials.as_ref().map_or(0, |trials| trials.start);
        // The first trial shows whether more are needed. Where they are likely, the other threads
        // need not wait for it.
        let is_likely = self.policy.flips_are_local()
            && self.trials.as_ref().is_some_and(|trials| trials.end > first + 1);
        let run_first = || self.trial(first, allowed_loss);
        let (trials, second) = match is_likely {
            true => parallel::join(run_first, || self.trial(first + 1, allowed_loss)),
            false => (run_first(), None),
        };
        let (mut trials, offered) = (trials?, self.offered());
        if !trials.samples[0].is_sampled() {
            return Some(self.conclude(trials, offered, offered));
        }
        let segments = self.resources.iter().map(|own| own.requests.segments().len() as u64);
        let work = segments.zip(&trials.runs).map(|(count, runs)| count * runs.sample.runs).sum();
        trials = second.into_iter().fold(trials, Trials::plus);

        let reach = self.flip_reach(offered);
        while !self.monitor.is_cancelled() {
            let end = match &self.trials {
                Some(numbers) => numbers.end,
                None => trials_wanted(&trials.samples, offered, reach, work),
            };
            let next = first + trials.samples.len() as u64;
            if end <= next {
                break;
            }
            trials = self.in_blocks(next..end).into_iter().fold(trials, Trials::plus);
        }
        Some(self.conclude(trials, offered, reach))
    }

    fn in_blocks(&self, numbers: Range<u64>) -> Vec<Trials> {
        let block_trials = (numbers.end - numbers.start).div_ceil(BLOCKS);
        let firsts: Vec<_> = numbers.clone().step_by(block_trials as usize).collect();
        let block = |first: u64| {
            let own = first..numbers.end.min(first + block_trials);
            let own = own.take_while(|_| !self.monitor.is_cancelled());
            own.filter_map(|number| self.trial(number, u128::MAX)).reduce(Trials::plus)
        };
        parallel::map(firsts, block).into_iter().flatten().collect()
    }

    fn trial(&self, trial: u64, allowed_loss: u128) -> Option<Trials> {
        let on_resource = |own: &ResourceRequests<'_>| {
            let draws = Draws { seed: self.seed, trial, resource: own.resource };
            let run = |coins: Coins| {
                Runs::of(self, own, trial, &coins, self.most_pick_outcomes, allowed_loss)
            };
            run(draws.walking_picks()).or_else(|| run(draws.sampled())).filter(|runs| !runs.is_lost)
        };
        let runs = match self.resources {
            [only] => vec![on_resource(only)],
            several => parallel::map(several, on_resource),
        };
        runs.into_iter().collect::<Option<_>>().map(Trials::one)
    }

    fn offered(&self) -> Tally {
        let objective = self.policy.conditions().objective;
        let all = self
            .resources
            .iter()
            .map(|own| Tally::of_all(&own.requests, 0..own.requests.len(), objective));
        all.fold(Tally::default(), Tally::plus)
    }

    fn flip_reach(&self, offered: Tally) -> Tally {
        if !self.policy.flips_are_local() || self.policy.revokes() {
            return offered;
        }
        let objective = self.policy.conditions().objective;
        let each = self.resources.iter().map(|own| reach::most_displaced(&own.requests, objective));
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
        for mut own in runs {
            own.chances.iter_mut().for_each(|chance| *chance /= samples.len() as f64);
            expectation.chances.push(own.chances);
            expectation.best_schedule.append(&mut own.best_schedule);
        }
        expectation
    }
}

impl Trials {
    fn one(runs: Vec<Runs>) -> Self {
        let sample = runs.iter().map(|own| own.sample).fold(Sample::default(), Sample::plus);
        Self { samples: vec![sample], runs }
    }

    fn plus(mut self, later: Self) -> Self {
        self.samples.extend(later.samples);
        self.runs.iter_mut().zip(later.runs).for_each(|(own, more)| own.add(more));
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
