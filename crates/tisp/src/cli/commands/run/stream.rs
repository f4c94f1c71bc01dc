//! `tisp run --stream`.

use std::sync::{Arc, Mutex, Once, Weak};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use tisp_core::{Objective, Totals};
use tisp_engine::{Estimate, Expectation, Job, Outcome, Pipeline, Streamed, Timing, Watch};
use tisp_report::{
    run::{RunReport, SelectorResult},
    text,
};
use tisp_select::Policy;

use super::{Args, Records};
use crate::cli::{
    Context,
    experiment::{open_loop, selector_result},
    failure::{Failure, warn},
    input::{InputStream, summary},
    model::saved_model,
    progress,
};

const QUEUE_PIECES: usize = 8;
/// Each trial of a stream keeps a store of its own and, under a rate, a thread.
const MAX_TRIALS: u64 = 256;

impl Args {
    pub(super) fn stream(&self, context: &Context, records: &Records) -> Result<RunReport> {
        let (trials, rate) = (self.trials.unwrap_or(1), self.pace.rate);
        if trials > MAX_TRIALS {
            return Err(Failure::usage(format!(
                "a stream runs at most {MAX_TRIALS} trials; lower --trials"
            )));
        }
        let InputStream { name, mut source, reading } = self.input.stream(context.seed)?;
        let watch = Arc::<Watch>::default();
        stop_on_ctrl_c(&watch);
        let (feeder, mut feed) = tisp_engine::feed(QUEUE_PIECES);
        // It may be stuck in a read when the run is stopped, so nothing waits for this thread.
        std::thread::Builder::new()
            .name("reader".into())
            .spawn(move || feeder.drain(source.as_mut()))?;

        let units = feed.peek(&watch)?.map(|first| first.units).unwrap_or_default();
        let conditions = self.model.stream_conditions(units)?;
        let policies = self.selectors.policies(&context.registry, &conditions)?;
        let job = |policy: &Policy, trial| {
            let decisions = records.decisions.as_ref().map(|file| file.observer(policy));
            let intervals = records.intervals.as_ref().map(|log| log.observer(policy));
            let observer = Box::new((trial == 0).then_some((decisions, intervals)));
            Job::new(policy, (context.seed, trial), rate, None, observer)
        };
        let jobs: Vec<_> = policies
            .iter()
            .flat_map(|policy| (0..trials).map(|trial| job(policy, trial)))
            .collect();
        let threads =
            worker_threads(context, jobs.len(), rate.is_some(), records.decisions.is_some());
        let _counter = counter(&watch);
        let Streamed { totals, outcomes, partial } =
            feed.run(Pipeline::start(jobs, threads)?, rate, &watch)?;

        let reading = reading.lock().expect("nothing panics under this lock");
        reading.warnings.iter().for_each(warn);
        let results = policies.iter().zip(outcomes.chunks(trials as usize));
        Ok(RunReport {
            trace: summary(&name, &totals, units, &reading),
            model: saved_model(&conditions),
            optimum: None,
            partial,
            clock_overhead_ns: tisp_engine::clock_overhead_ns(),
            results: results
                .map(|(policy, outcomes)| result(policy, outcomes, &totals, rate))
                .collect(),
            picture: None,
        })
    }
}

fn worker_threads(context: &Context, jobs: usize, is_paced: bool, has_decisions: bool) -> usize {
    if is_paced {
        if jobs >= context.cores.max(2) {
            warn(
                "the selectors and the reader share cores, which shows in the responses; name fewer selectors",
            );
        }
        // One that waited for its next arrival would hold up the others.
        jobs
    } else if has_decisions {
        // This keeps the rows in one order.
        1
    } else {
        // The reader needs a core too.
        context.threads.saturating_sub(1).max(1)
    }
}

fn result(
    policy: &Policy,
    outcomes: &[Outcome],
    totals: &Totals,
    rate: Option<f64>,
) -> SelectorResult {
    let exact = !outcomes[0].sampled;
    let estimate = |measure: fn(&Outcome) -> f64, most: f64| {
        let samples: Vec<_> = outcomes.iter().map(measure).collect();
        if exact { Estimate::exact(samples[0]) } else { Estimate::of_samples(&samples, most) }
    };
    let offered_value = match policy.conditions().objective {
        Objective::Length => totals.length,
        Objective::Weight => totals.weight,
        _ => totals.requests.into(),
    };
    let expectation = Expectation {
        trials: if exact { 1 } else { outcomes.len() as u64 },
        exact,
        accepted: estimate(|outcome| outcome.tally.accepted as f64, totals.requests as f64),
        value: estimate(|outcome| outcome.tally.value as f64, offered_value as f64),
        best_schedule: Vec::new(),
    };
    let mut timing = Timing::default();
    outcomes.iter().for_each(|outcome| timing.add(&outcome.timing));
    SelectorResult {
        open_loop: rate.map(|rate| open_loop(rate, &timing)),
        ..selector_result(policy, &expectation, &timing)
    }
}

/// The first Ctrl-C stops the stream that `watch` follows. Any other ends the program.
fn stop_on_ctrl_c(watch: &Arc<Watch>) {
    static CURRENT: Mutex<Weak<Watch>> = Mutex::new(Weak::new());
    static INSTALLED: Once = Once::new();
    let current = || CURRENT.lock().expect("nothing panics under this lock");
    *current() = Arc::downgrade(watch);
    INSTALLED.call_once(|| {
        let handler = move || match current().upgrade() {
            Some(watch) if !watch.is_stopped() => watch.stop(),
            _ => std::process::exit(Failure::INTERRUPTED_CODE.into()),
        };
        if let Err(error) = ctrlc::set_handler(handler) {
            warn(format_args!("Ctrl-C will not give partial results: {error}"));
        }
    });
}

fn counter(watch: &Arc<Watch>) -> ProgressBar {
    let watch = watch.clone();
    let requests = move |_: &ProgressState, line: &mut dyn std::fmt::Write| {
        let _ = line.write_str(&text::counted(watch.requests(), "request"));
    };
    let style = ProgressStyle::with_template("{spinner} {elapsed} {requests}")
        .expect("the template is valid");
    progress::restyled(ProgressBar::new_spinner(), style.with_key("requests", requests))
}
