//! Selectors and the optimum on a trace in memory: what `run` and each cell of `sweep` measure.

use std::time::Duration;

use anyhow::Result;
use tisp_core::{Monitor, Shape};
use tisp_engine::{Estimate, Expectation, Observer, Replay, Timing, Unobserved, guarded};
use tisp_offline::{Effort, Problem};
use tisp_report::{
    Amount, Bracket, Interval, Latency, TraceSummary,
    run::{HighestRate, OpenLoop, Ratio, RunReport, SelectorResult},
};
use tisp_select::{Conditions, Policy};

use super::picture::picture;
use crate::{Trace, model::saved_model};

pub const MAX_TRIALS: u64 = 10_000_000;

/// Makes the observer of each timed pass of a selector.
pub type Observers<'a> = &'a dyn Fn(&Policy) -> Box<dyn Observer>;

pub struct Experiment<'a> {
    pub input: &'a Trace,
    pub conditions: Conditions,
    pub policies: &'a [Policy],
    pub seed: u64,
    pub trials: Option<u64>,
    /// `None` skips the optimum.
    pub effort: Option<Effort>,
    pub offered_per_second: Option<f64>,
    pub hold_p99: Option<Duration>,
    pub with_picture: bool,
    pub observers: Observers<'a>,
    pub monitor: &'a Monitor,
}

impl<'a> Experiment<'a> {
    /// With automatic trials and the default effort, at full speed.
    pub fn new(
        input: &'a Trace,
        conditions: Conditions,
        policies: &'a [Policy],
        seed: u64,
        monitor: &'a Monitor,
    ) -> Self {
        Self {
            input,
            conditions,
            policies,
            seed,
            trials: None,
            effort: Some(Effort::Default),
            offered_per_second: None,
            hold_p99: None,
            with_picture: false,
            observers: &|_| Box::new(Unobserved),
            monitor,
        }
    }

    pub fn run(&self) -> Result<RunReport> {
        let steps = self
            .monitor
            .steps("", Some(self.policies.len() as u64 + u64::from(self.effort.is_some())));
        let requests = &self.input.data.requests;
        let (summary, shape) = rayon::join(|| self.input.summary(), || Shape::of(requests));
        let (mut results, mut schedules) = (Vec::new(), Vec::new());
        for policy in self.policies {
            steps.describe(policy.name());
            let expectation =
                tisp_engine::expect(policy, requests, self.seed, self.trials, self.monitor)?;
            let mut result = self.time(policy, &expectation)?;
            result.proven_ratio = guarded(policy, || policy.proven_ratio(requests, &shape))?;
            results.push(result);
            schedules.push(expectation.best_schedule);
            steps.advance(1);
        }

        steps.describe("the optimum");
        let Conditions { capacity, objective, units, .. } = self.conditions;
        let known: Vec<_> = schedules.iter().map(Vec::as_slice).collect();
        let solve = |effort| {
            tisp_offline::solve(
                Problem { requests, capacity, objective },
                effort,
                &known,
                self.monitor,
            )
        };
        let solved = self.effort.map(solve);
        self.monitor.check()?;
        let places = units.value_places(objective);
        let optimum =
            solved.as_ref().map(|solved| Bracket::fixed(solved.lower, solved.upper, places));
        for result in &mut results {
            result.ratio = optimum.map(|optimum| Ratio::of(&optimum, &result.value));
        }

        let best = solved.as_ref().map(|solved| solved.schedule.as_slice());
        Ok(RunReport {
            trace: TraceSummary { depth: Some(shape.depth()), ..summary },
            model: saved_model(&self.conditions),
            optimum,
            partial: false,
            clock_overhead_ns: tisp_engine::clock_overhead_ns(),
            results,
            picture: self.with_picture.then(|| picture(self.input, self.policies, self.seed, best)),
        })
    }

    /// Times `policy` while nothing else of this experiment runs.
    fn time(&self, policy: &Policy, expectation: &Expectation) -> Result<SelectorResult> {
        let replay =
            Replay { policy, trace: &self.input.data, seed: self.seed, monitor: self.monitor };
        let timing = replay.throughput(|| (self.observers)(policy))?;
        let mut result = selector_result(policy, expectation, &timing);
        if let Some(rate) = self.offered_per_second {
            let paced = replay.pass(0, Some(rate), (self.observers)(policy))?;
            result.open_loop = Some(open_loop(rate, &paced.timing));
        }
        if let Some(p99) = self.hold_p99 {
            let p99_ns = p99.as_nanos() as u64;
            let requests_per_second = replay.highest_rate(p99_ns, timing.requests_per_second())?;
            result.highest_rate = Some(HighestRate { p99_ns, requests_per_second });
        }
        Ok(result)
    }
}

/// A result without the optimum and without a rate.
pub fn selector_result(
    policy: &Policy,
    expectation: &Expectation,
    timing: &Timing,
) -> SelectorResult {
    let Conditions { objective, units, .. } = policy.conditions();
    SelectorResult {
        selector: policy.name().to_owned(),
        parameters: policy.settings().iter().cloned().collect(),
        from_whole_trace: policy.from_whole_trace().to_vec(),
        trials: expectation.trials,
        exact: expectation.is_exact(),
        accepted: interval(expectation.accepted, 0),
        value: interval(expectation.value, units.value_places(*objective)),
        ratio: None,
        proven_ratio: None,
        requests_per_second: timing.requests_per_second().round(),
        latency_ns: Latency::of(&timing.latencies.decision_ns),
        open_loop: None,
        highest_rate: None,
    }
}

pub fn open_loop(offered_per_second: f64, timing: &Timing) -> OpenLoop {
    OpenLoop {
        offered_per_second,
        achieved_per_second: timing.achieved_per_second(offered_per_second),
        held: timing.held(offered_per_second),
        response_ns: Latency::of(&timing.latencies.response_ns),
    }
}

/// `estimate`, which counts `10^-places`, in the user's units.
pub fn interval(estimate: Estimate, places: u32) -> Interval {
    if let Some(whole) = estimate.whole {
        return Interval::exact(Amount::fixed(whole, places));
    }
    let (low, high) = estimate.interval();
    let amount = |fixed: f64| Amount::from(fixed / 10_f64.powi(places as i32));
    Interval { mean: amount(estimate.mean), low: amount(low), high: amount(high) }
}
