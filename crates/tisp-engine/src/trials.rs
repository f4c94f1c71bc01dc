//! What a selector accepts in expectation.

use std::{borrow::Cow, cmp::Reverse, ops::Range, sync::Mutex};

use rayon::prelude::*;
use tisp_core::Batch;
use tisp_select::{Coins, Draws, Policy};

use crate::{Estimate, RunError, Tally, guarded};

/// Up to this size, walking every outcome of every coin is tried first.
const MAX_EXACT_REQUESTS: usize = 24;
/// More than one for each pair of length classes. Past it, a walk gives way to sampling.
const MAX_OUTCOMES: usize = 1 << 14;
/// Trials are added until the interval is within this share of the mean …
const WANTED_HALF_WIDTH: f64 = 0.002;
/// … or this many segments have been decided: about a second. Counting work keeps it reproducible.
const WORK_BUDGET_SEGMENTS: u64 = 60_000_000;
const FEWEST_TRIALS: u64 = 4;
/// With fewer, a narrow interval may be luck.
const TRIALS_TO_TRUST: u64 = 64;
const MOST_TRIALS: u64 = 16_384;

/// What a selector accepts on average over its coins.
#[derive(Clone, Debug, PartialEq)]
pub struct Expectation {
    /// The trials behind the estimates. 1 if they are exact.
    pub trials: u64,
    /// Whether every outcome was run, so that nothing is estimated.
    pub exact: bool,
    /// The number of requests.
    pub accepted: Estimate,
    /// Their value under the objective.
    pub value: Estimate,
    /// The most valuable schedule that came up.
    pub best_schedule: Vec<bool>,
}

/// Runs `trials` trials in parallel, or enough for a useful interval. Picks are enumerated in each.
///
/// The result depends on `seed`, and not on the number of threads.
pub fn expect(
    policy: &Policy,
    requests: &Batch,
    seed: u64,
    trials: Option<u64>,
) -> Result<Expectation, RunError> {
    let experiment = Experiment::new(policy, requests, seed);
    let samples = guarded(policy, || experiment.sample(trials))?;
    let offered =
        Tally::of(requests, 0, &vec![true; requests.len()], policy.conditions().objective);
    let exact = !samples[0].sampled;
    let estimate = |measure: fn(&Sample) -> f64, most: f64| {
        let values: Vec<_> = samples.iter().map(measure).collect();
        if exact { Estimate::exact(values[0]) } else { Estimate::of_samples(&values, most) }
    };
    Ok(Expectation {
        trials: samples.len() as u64,
        exact,
        accepted: estimate(|sample| sample.accepted, offered.accepted as f64),
        value: estimate(|sample| sample.value, offered.value as f64),
        best_schedule: experiment.into_best_schedule(),
    })
}

/// One trial's mean over the outcomes that it walked.
#[derive(Clone, Copy, Default)]
struct Sample {
    accepted: f64,
    value: f64,
    sampled: bool,
    work_segments: u64,
}

impl Sample {
    fn plus(self, other: Self) -> Self {
        Self {
            accepted: self.accepted + other.accepted,
            value: self.value + other.value,
            sampled: self.sampled || other.sampled,
            work_segments: self.work_segments + other.work_segments,
        }
    }
}

struct Experiment<'a> {
    policy: &'a Policy,
    requests: &'a Batch,
    seed: u64,
    parts: Vec<Part<'a>>,
}

/// The requests on one resource.
struct Part<'a> {
    requests: Cow<'a, Batch>,
    best: Mutex<(Rank, Vec<bool>)>,
}

/// A schedule's value, and then the earlier trial, so that timing cannot change which is kept.
type Rank = (u128, Reverse<u64>);

impl<'a> Experiment<'a> {
    fn new(policy: &'a Policy, requests: &'a Batch, seed: u64) -> Self {
        let batches = if requests.has_resources() {
            let by_resource = requests.indices_by_resource().into_iter();
            by_resource.map(|indices| Cow::Owned(requests.select(indices))).collect()
        } else {
            vec![Cow::Borrowed(requests)]
        };
        let part = |requests: Cow<'a, Batch>| {
            let best = Mutex::new(((0, Reverse(0)), vec![false; requests.len()]));
            Part { requests, best }
        };
        Self { policy, requests, seed, parts: batches.into_iter().map(part).collect() }
    }

    fn sample(&self, trials: Option<u64>) -> Vec<Sample> {
        if trials.is_none() && self.requests.len() <= MAX_EXACT_REQUESTS {
            let mut walks = self.parts.iter().map(|part| self.walk(part, 0, Draws::walking_all()));
            if let Some(exact) =
                walks.try_fold(Sample::default(), |sum, walk| Some(sum.plus(walk?)))
            {
                return vec![exact];
            }
        }
        // The first trial shows whether more are needed, and the other threads need not wait for it.
        let at_once = trials.unwrap_or(1).min(rayon::current_num_threads() as u64).max(1);
        let mut samples = self.run(0..at_once);
        if !samples[0].sampled {
            return vec![samples[0]];
        }
        loop {
            let done = samples.len() as u64;
            match trials.unwrap_or_else(|| trials_wanted(&samples)) {
                wanted if wanted > done => samples.extend(self.run(done..wanted)),
                _ => return samples,
            }
        }
    }

    fn run(&self, trials: Range<u64>) -> Vec<Sample> {
        let trial = |trial| {
            let parts = self.parts.par_iter().enumerate().map(|(resource, part)| {
                let draws = Draws { seed: self.seed, trial, resource: resource as u32 };
                let walked = self.walk(part, trial, draws.walking_picks());
                walked
                    .or_else(|| self.walk(part, trial, draws.sampled()))
                    .expect("sampling has one outcome")
            });
            // Floats are added in a fixed order.
            parts.collect::<Vec<_>>().into_iter().fold(Sample::default(), Sample::plus)
        };
        // Handing out one trial at a time keeps both a fast and a slow core busy.
        trials.collect::<Vec<_>>().into_par_iter().with_max_len(1).map(trial).collect()
    }

    /// `None` if `coins` has too many outcomes.
    fn walk(&self, part: &Part<'_>, trial: u64, mut coins: Coins) -> Option<Sample> {
        let mut sample = Sample::default();
        let mut outcomes = 0;
        let complete = self.policy.walk(&part.requests, &mut coins, |accepted, coins| {
            let tally = Tally::of(&part.requests, 0, accepted, self.policy.conditions().objective);
            sample = sample.plus(Sample {
                accepted: coins.probability() * tally.accepted as f64,
                value: coins.probability() * tally.value as f64,
                sampled: coins.has_sampled(),
                work_segments: part.requests.segments().len() as u64,
            });
            let mut best = part.best.lock().expect("nothing panics under this lock");
            if (tally.value, Reverse(trial)) > best.0 {
                *best = ((tally.value, Reverse(trial)), accepted.to_vec());
            }
            outcomes += 1;
            outcomes + coins.fractions().count() < MAX_OUTCOMES
        });
        complete.then_some(sample)
    }

    fn into_best_schedule(self) -> Vec<bool> {
        let schedule_of =
            |part: Part<'_>| part.best.into_inner().expect("the lock is whole").1.into_iter();
        let mut schedules: Vec<_> = self.parts.into_iter().map(schedule_of).collect();
        self.requests
            .iter()
            .filter_map(|request| schedules[request.resource() as usize].next())
            .collect()
    }
}

/// How many trials there should be, given those so far.
fn trials_wanted(samples: &[Sample]) -> u64 {
    let done = samples.len() as u64;
    let values: Vec<_> = samples.iter().map(|sample| sample.value).collect();
    let Estimate { mean, high, .. } = Estimate::of_samples(&values, f64::INFINITY);
    if done >= TRIALS_TO_TRUST && high - mean <= WANTED_HALF_WIDTH * mean {
        return done;
    }
    let affordable = WORK_BUDGET_SEGMENTS / samples[0].work_segments.max(1);
    (2 * done).max(TRIALS_TO_TRUST).min(affordable).clamp(FEWEST_TRIALS, MOST_TRIALS)
}
