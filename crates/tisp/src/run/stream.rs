//! A run that decides while it reads.

use anyhow::Result;
use tisp_core::Spec;
use tisp_engine::{Job, Outcome, Piece, Pipeline, StreamEstimator, Streamed};
use tisp_report::run::{RunReport, SelectorResult};
use tisp_select::{Conditions, Policy};

use super::{
    Records, Run,
    experiment::{open_loop, selector_result},
};
use crate::{
    context::cores,
    error::bad_setting,
    model::{policies, saved_model},
    trace::summary,
};

const QUEUE_PIECES: usize = 8;
/// Each trial of a stream keeps stores of its own.
const MAX_TRIALS: u64 = 256;

impl Run {
    pub(super) fn on_stream(&self, specs: &[Spec], records: &Records) -> Result<RunReport> {
        let (seed, rate) = (self.context.seed, self.rate);
        // A stream may have no end, so it stops when the reader of its output does.
        let monitor = &records.pipes.cancelling(&self.context.monitor);
        // Unless trials are asked for, nothing may hold up requests that are offered at a rate.
        let trials = self.trials.unwrap_or(rate.is_none().into());
        if trials > MAX_TRIALS {
            return Err(bad_setting(format!(
                "a stream runs at most {MAX_TRIALS} trials; lower ‹trials›"
            )));
        }
        if self.hold_p99.is_some() {
            return Err(bad_setting("‹hold_p99› replays the trace, so leave out ‹stream›"));
        }
        if !self.predictions.is_empty() {
            return Err(bad_setting(
                "‹forecast› and ‹predict› need the whole trace, so leave out ‹stream›",
            ));
        }
        let mut input = self.input.stream(seed)?;
        let (feeder, mut feed) = tisp_engine::feed(QUEUE_PIECES);
        // It may be stuck in a read when the run is stopped, so nothing waits for this thread.
        std::thread::Builder::new()
            .name("reader".into())
            .spawn(move || feeder.drain(input.source.as_mut()))?;

        let first =
            feed.peek(monitor)?.map(|first| (first.units, first.requests.has_predictions()));
        let (units, has_predictions) = first.unwrap_or((Default::default(), true));
        let conditions = Conditions { has_predictions, ..self.model.stream_conditions(units)? };
        let policies = policies(specs, &conditions, &self.context)?;
        let job = |policy: &Policy| {
            let observers = (records.decisions_of(policy), records.intervals_of(policy));
            Job::new(policy, (seed, 0), rate, None, Box::new(observers))
        };
        let pipeline = Pipeline::start(
            policies.iter().map(job).collect(),
            self.worker_threads(policies.len()),
        )?;
        let mut estimators: Vec<_> =
            policies.iter().map(|policy| StreamEstimator::new(policy, seed, trials)).collect();

        let steps = monitor.steps("requests", None);
        let mut estimate = |piece: &Piece| {
            steps.advance(piece.range.len() as u64);
            estimators.iter_mut().try_for_each(|estimator| estimator.advance(piece))
        };
        let Streamed { totals, outcomes, partial } =
            feed.run(pipeline, rate, monitor, &mut estimate)?;
        let reading = input.reading.lock().expect("nothing panics under this lock");
        reading.warnings.iter().for_each(|warning| monitor.warn(warning));
        let result =
            |((policy, estimator), timed): ((&Policy, StreamEstimator), &Outcome)| SelectorResult {
                open_loop: rate.map(|rate| open_loop(rate, &timed.timing)),
                ..selector_result(policy, &estimator.finish(timed), &timed.timing)
            };
        Ok(RunReport {
            trace: summary(&self.input.name(), &totals, units, &reading),
            model: saved_model(&conditions),
            optimum: None,
            partial,
            clock_overhead_ns: tisp_engine::clock_overhead_ns(),
            results: policies.iter().zip(estimators).zip(&outcomes).map(result).collect(),
            picture: None,
            predictions: None,
        })
    }

    fn worker_threads(&self, selectors: usize) -> usize {
        if self.rate.is_some() {
            if selectors + usize::from(self.trials.is_some()) >= cores().max(2) {
                self.context.monitor.warn(
                    "the selectors and the reader share cores, which shows in the responses; name \
                     fewer selectors",
                );
            }
            // One that waited for its next arrival would hold up the others.
            selectors
        } else if self.decisions.is_some() {
            // This keeps the rows in one order.
            1
        } else {
            // The reader needs a core too.
            rayon::current_num_threads().saturating_sub(1).max(1)
        }
    }
}
