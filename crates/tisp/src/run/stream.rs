//! A run that decides while it reads.

use anyhow::Result;
use tisp_core::{Spec, message, setting};
use tisp_engine::{Job, Outcome, Piece, Pipeline, StreamEstimator, Streamed};
use tisp_report::run::{RunReport, SelectorResult};
use tisp_select::{Conditions, Policy};

use super::{
    Run,
    experiment::{open_loop, selector_result},
    records::Records,
};
use crate::{
    context::cores,
    error::bad_setting,
    model::{policies, saved_model},
    trace::summary,
};

/// How far the reader may run ahead of the selectors.
const QUEUE_PIECES: usize = 8;
/// Far fewer than in memory, since all trials of a stream keep their stores at once.
const MAX_STREAM_TRIALS: u64 = 256;

impl Run {
    pub(super) fn on_stream(&self, specs: &[Spec], records: &Records) -> Result<RunReport> {
        let (seed, rate) = (self.context.seed, self.rate);
        // A stream may have no end, so it stops when the reader of its output does.
        let monitor = &records.pipes.cancelling(&self.context.monitor);
        // Estimating would hold up requests that are offered at a rate, so then it is off by
        // default.
        let trials = self.trials.unwrap_or(if rate.is_some() { 0 } else { 1 });
        self.check_stream_settings()?;
        let mut input = self.input.stream(seed)?;
        let (feeder, mut feed) = tisp_engine::feed(QUEUE_PIECES);
        // It may be stuck in a read when the run is stopped, so nothing waits for this thread.
        std::thread::Builder::new()
            .name("reader".into())
            .spawn(move || feeder.drain(input.source.as_mut()))?;

        // The selectors are set up from the first piece. An empty stream suits them all.
        let first =
            feed.peek(monitor)?.map(|first| (first.units, first.requests.has_predictions()));
        let (units, has_predictions) = first.unwrap_or((Default::default(), true));
        let conditions = Conditions { has_predictions, ..self.model.stream_conditions(units)? };
        let policies = policies(specs, &conditions, &self.context)?;
        let pipeline = self.start_selectors(&policies, records)?;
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
            trace: summary(&self.input.name(), &totals, units, &reading, !self.input.is_workload()),
            model: saved_model(&conditions),
            optimum: None,
            partial,
            clock_overhead_ns: tisp_engine::clock_overhead_ns(),
            results: policies.iter().zip(estimators).zip(&outcomes).map(result).collect(),
            picture: None,
            predictions: None,
        })
    }

    /// Starts the timed pass of each selector, on threads that wait for the pieces of the stream.
    fn start_selectors(&self, policies: &[Policy], records: &Records) -> Result<Pipeline> {
        let job = |policy: &Policy| {
            let observers = (records.decisions_of(policy), records.intervals_of(policy));
            Job::new(policy, (self.context.seed, 0), self.rate, None, Box::new(observers))
        };
        Ok(Pipeline::start(
            policies.iter().map(job).collect(),
            self.worker_threads(policies.len()),
        )?)
    }

    fn check_stream_settings(&self) -> Result<()> {
        let stream = setting("stream");
        let problem = if self.trials.is_some_and(|trials| trials > MAX_STREAM_TRIALS) {
            message!("a stream runs at most {MAX_STREAM_TRIALS} trials; lower ", setting("trials"))
        } else if self.hold_p99.is_some() {
            message!(setting("hold_p99"), " replays the trace, so leave out ", stream)
        } else if !self.predictions.is_empty() {
            let both = message!(setting("forecast"), " and ", setting("predict"));
            message!(both, " need the whole trace, so leave out ", stream)
        } else {
            return Ok(());
        };
        Err(bad_setting(problem))
    }

    fn worker_threads(&self, selectors: usize) -> usize {
        if self.rate.is_some() {
            if selectors + usize::from(self.trials.is_some()) >= cores().max(2) {
                self.context.monitor.warn(
                    "the selectors and the reader share cores, which shows in the responses; name \
                     fewer selectors",
                );
            }
            // On a shared thread, a selector that waits for its next arrival would hold up the
            // others.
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
