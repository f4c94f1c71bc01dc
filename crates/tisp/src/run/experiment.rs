//! Selectors and the optimum on a trace in memory: what `run` and each cell of `sweep` measure.

use std::time::Duration;

use anyhow::Result;
use tisp_core::Shape;
use tisp_engine::{Estimate, Expectation, Observer, Replay, Timing, Unobserved, guarded};
use tisp_offline::{Effort, Problem};
use tisp_report::{
    Amount, Bracket, Interval, Latency, TraceSummary,
    run::{HighestRate, OpenLoop, Ratio, RunReport, SelectorResult},
};
use tisp_select::{Conditions, Policy, PredictionErrors};

use super::picture::picture;
use crate::{context::Context, model::saved_model, predictions::Prepared};

pub const MAX_TRIALS: u64 = 10_000_000;

/// Makes the observer of each timed pass of a selector.
pub type Observers<'a> = &'a dyn Fn(&Policy) -> Box<dyn Observer>;

/// The settings of one measurement.
pub struct Experiment<'a> {
    pub prepared: &'a Prepared,
    pub policies: &'a [Policy],
    pub trials: Option<u64>,
    /// `None` skips the optimum.
    pub effort: Option<Effort>,
    pub offered_per_second: Option<f64>,
    pub hold_p99: Option<Duration>,
    pub with_picture: bool,
    pub observers: Observers<'a>,
}

impl<'a> Experiment<'a> {
    /// With automatic trials and the default effort, at full speed.
    pub fn new(prepared: &'a Prepared, policies: &'a [Policy]) -> Self {
        Self {
            prepared,
            policies,
            trials: None,
            effort: Some(Effort::Default),
            offered_per_second: None,
            hold_p99: None,
            with_picture: false,
            observers: &|_| Box::new(Unobserved),
        }
    }

    pub fn run(&self) -> Result<RunReport> {
        let Prepared { input, conditions, context: Context { seed, monitor, .. }, .. } =
            self.prepared;
        let steps =
            monitor.steps("", Some(self.policies.len() as u64 + u64::from(self.effort.is_some())));
        let requests = &input.data.requests;
        let (summary, shape) = rayon::join(|| input.summary(), || Shape::of(requests));
        let (mut results, mut schedules) = (Vec::new(), Vec::new());
        for policy in self.policies {
            steps.describe(policy.name());
            let expectation = tisp_engine::expect(policy, requests, *seed, self.trials, monitor)?;
            results.push(self.time(policy, &expectation)?);
            schedules.push(expectation.best_schedule);
            steps.advance(1);
        }

        steps.describe("the optimum");
        let solved = self.solve(&schedules);
        monitor.check()?;
        let places = conditions.units.value_places(conditions.objective);
        let optimum =
            solved.as_ref().map(|solved| Bracket::fixed(solved.lower, solved.upper, places));
        // Without an optimum, no error of the predictions is small enough for a guarantee.
        let errors = PredictionErrors {
            optimum: solved.as_ref().map_or(0, |solved| solved.lower),
            ..self.prepared.errors
        };
        for (result, policy) in results.iter_mut().zip(self.policies) {
            result.proven_ratio =
                guarded(policy, || policy.proven_ratio_given(requests, &shape, errors))?;
            result.ratio = optimum.map(|optimum| Ratio::of(&optimum, &result.value));
        }

        let best = solved.as_ref().map(|solved| solved.schedule.as_slice());
        Ok(RunReport {
            trace: TraceSummary { depth: Some(shape.depth()), ..summary },
            model: saved_model(conditions),
            optimum,
            partial: false,
            predictions: self.prepared.summary.clone(),
            clock_overhead_ns: tisp_engine::clock_overhead_ns(),
            results,
            picture: self.with_picture.then(|| picture(input, self.policies, *seed, best)),
        })
    }

    /// The optimum, unless it is skipped. The search starts from the selectors' best `schedules`.
    fn solve(&self, schedules: &[Vec<bool>]) -> Option<tisp_offline::Solution> {
        let Prepared { input, conditions, context, .. } = self.prepared;
        let Conditions { capacity, objective, .. } = *conditions;
        let problem = Problem { requests: &input.data.requests, capacity, objective };
        let known: Vec<_> = schedules.iter().map(Vec::as_slice).collect();
        Some(tisp_offline::solve(problem, self.effort?, &known, &context.monitor))
    }

    /// Times `policy` while nothing else of this experiment runs.
    fn time(&self, policy: &Policy, expectation: &Expectation) -> Result<SelectorResult> {
        let Prepared { input, context, .. } = self.prepared;
        let replay =
            Replay { policy, trace: &input.data, seed: context.seed, monitor: &context.monitor };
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
        group: policy.group().map(|group| group.name().into()),
        revoked: policy.revokes().then(|| interval(expectation.revoked, 0)),
        revoked_after_playing: policy
            .revokes()
            .then(|| interval(expectation.played_ticks, units.time.places)),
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
