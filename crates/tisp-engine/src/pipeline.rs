//! Workers that decide the pieces of a trace as they come through bounded queues.

use std::{io, ops::Range, sync::Arc, thread::JoinHandle};

use crossbeam_channel::Sender;
use tisp_core::{Tick, Trace};
use tisp_select::{Policy, Trial};

use crate::{
    Latencies, Observer, RunError, Tally, Timing, clock::SystemClock, guarded, meter::Meter,
};

/// How far the input may run ahead of a worker before it has to wait.
const QUEUE_PIECES: usize = 8;
/// Observers hear of the latencies once for each second.
const INTERVAL_NS: u64 = 1_000_000_000;

/// Consecutive requests of a trace. Workers share the trace, and none copies it.
#[derive(Clone)]
pub struct Piece {
    /// Where the requests are.
    pub trace: Arc<Trace>,
    /// Which of them.
    pub range: Range<usize>,
    /// If given, no request of a later piece starts before this.
    pub past: Option<Tick>,
}

/// One timed trial of one selector.
pub struct Job {
    policy: Policy,
    trial: Trial,
    meter: Meter<SystemClock>,
    observer: Box<dyn Observer>,
    tally: Tally,
}

/// How a job went.
pub struct Outcome {
    /// What it accepted.
    pub tally: Tally,
    /// Whether it drew on chance.
    pub sampled: bool,
    /// What it took.
    pub timing: Timing,
}

impl Job {
    /// About one request in this many is timed alone. Reading the clock for those costs about a
    /// percent of the fastest selector's time.
    const SAMPLE_GAP: u64 = 256;
    /// A short trace is sampled more densely, to get about this many samples.
    const FEWEST_SAMPLES: u64 = 16;
    /// Under a rate, up to this many requests a second are timed.
    const SAMPLES_PER_SECOND: f64 = 500_000.0;

    /// Trial `trial` of `policy` under `seed`, offered `per_second` requests if that is given.
    ///
    /// `requests` is their number if it is known, so that a short trace is sampled more densely.
    pub fn new(
        policy: &Policy,
        (seed, trial): (u64, u64),
        per_second: Option<f64>,
        requests: Option<usize>,
        observer: Box<dyn Observer>,
    ) -> Self {
        let for_rate = per_second.map_or(u64::MAX, |rate| (rate / Self::SAMPLES_PER_SECOND) as u64);
        let for_length = requests.map_or(u64::MAX, |count| count as u64 / Self::FEWEST_SAMPLES);
        let sample_gap = for_rate.min(for_length).clamp(1, Self::SAMPLE_GAP);
        Self {
            policy: policy.clone(),
            trial: Trial::new(policy, seed, trial),
            meter: Meter::new(SystemClock::default(), per_second, sample_gap, trial),
            observer,
            tally: Tally::default(),
        }
    }

    fn decide(&mut self, piece: &Piece, accepted: &mut Vec<bool>) -> Result<(), RunError> {
        let (batch, first) = (&piece.trace.requests, piece.range.start);
        accepted.resize(piece.range.len(), false);
        // The wait for this piece may have been long, and its latencies belong to a later second.
        self.report_interval_if_due()?;
        guarded(&self.policy, || {
            self.meter.run(accepted.len(), |part| {
                self.trial.decide(batch, first + part.start, &mut accepted[part])
            });

            if let Some(past) = piece.past {
                self.trial.forget_before(past);
            }
        })?;
        let tally = Tally::of(batch, first, accepted, self.policy.conditions().objective);
        let revocations: Vec<_> = self.trial.take_revocations().collect();
        self.tally = self.tally.plus(tally).after(&revocations);
        self.observe(|observer| observer.decided(piece, accepted, &revocations))?;
        self.report_interval_if_due()
    }

    fn report_interval_if_due(&mut self) -> Result<(), RunError> {
        let interval = self.meter.end_interval_if_due(INTERVAL_NS);
        self.report(interval)
    }

    fn report(&mut self, interval: Option<(Range<u64>, Latencies)>) -> Result<(), RunError> {
        let Some((times_ns, latencies)) = interval else { return Ok(()) };
        self.observe(|observer| observer.interval(times_ns, &latencies))
    }

    fn observe(
        &mut self,
        tell: impl FnOnce(&mut dyn Observer) -> io::Result<()>,
    ) -> Result<(), RunError> {
        let told = guarded(&self.policy, || tell(self.observer.as_mut()))?;
        told.map_err(|source| RunError::Observer {
            selector: self.policy.name().to_owned(),
            source,
        })
    }

    fn finish(mut self) -> Result<Outcome, RunError> {
        let last = self.meter.end_interval();
        self.report(last)?;
        Ok(Outcome {
            tally: self.tally,
            sampled: self.trial.has_sampled(),
            timing: self.meter.finish(),
        })
    }
}

struct Worker {
    queue: Sender<Piece>,
    thread: JoinHandle<Result<Vec<Outcome>, RunError>>,
}

/// Jobs running on worker threads. Every job sees every piece, in order.
pub struct Pipeline {
    workers: Vec<Worker>,
}

impl Pipeline {
    /// Shares `jobs` among at most `threads` workers.
    pub fn start(mut jobs: Vec<Job>, threads: usize) -> Result<Self, RunError> {
        let mut workers = Vec::new();
        for workers_left in (1..=threads.min(jobs.len())).rev() {
            let share: Vec<_> = jobs.drain(..jobs.len().div_ceil(workers_left)).collect();
            let (queue, pieces) = crossbeam_channel::bounded(QUEUE_PIECES);
            let thread = std::thread::Builder::new()
                .name("selector".into())
                .spawn(move || run_jobs(share, pieces));
            workers.push(Worker { queue, thread: thread.map_err(RunError::Thread)? });
        }
        Ok(Self { workers })
    }

    /// Hands `piece` to every worker, waiting while a queue is full.
    ///
    /// False once a worker has failed; [`finish`](Self::finish) then says why.
    #[must_use]
    pub fn submit(&self, piece: &Piece) -> bool {
        self.workers.iter().all(|worker| worker.queue.send(piece.clone()).is_ok())
    }

    /// Whether a worker has failed. Nothing else ends one while its queue is open.
    pub fn has_failed(&self) -> bool {
        self.workers.iter().any(|worker| worker.thread.is_finished())
    }

    /// Waits for what was submitted, and returns the outcomes in the order of the jobs.
    pub fn finish(self) -> Result<Vec<Outcome>, RunError> {
        // Dropping the queues is what ends the workers.
        let threads: Vec<_> = self.workers.into_iter().map(|worker| worker.thread).collect();
        let mut outcomes = Vec::new();
        for thread in threads {
            let finished = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            outcomes.extend(finished?);
        }
        Ok(outcomes)
    }
}

/// Has each of `jobs` decide each piece in turn.
pub(crate) fn run_jobs(
    mut jobs: Vec<Job>,
    pieces: impl IntoIterator<Item = Piece>,
) -> Result<Vec<Outcome>, RunError> {
    let mut accepted = Vec::new();
    for piece in pieces {
        jobs.iter_mut().try_for_each(|job| job.decide(&piece, &mut accepted))?;
    }
    jobs.into_iter().map(Job::finish).collect()
}

/// Cuts the first `count` requests of `trace` into pieces of at most `most`.
pub(crate) fn pieces(trace: &Arc<Trace>, count: usize, most: usize) -> impl Iterator<Item = Piece> {
    (0..count).step_by(most).map(move |first| Piece {
        trace: trace.clone(),
        range: first..count.min(first.saturating_add(most)),
        past: None,
    })
}
