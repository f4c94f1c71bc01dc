//! Timed passes over a trace that is in memory.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use tisp_core::{Monitor, Trace};
use tisp_select::Policy;

use crate::{
    Job, Observer, Outcome, RunError, Timing, Unobserved,
    pipeline::{pieces, run_jobs},
};

/// Between two pieces the observer is told of the decisions, and the caller may stop the pass.
const PIECE_REQUESTS: usize = 1 << 16;
/// A short trace is replayed for this long, or this often, to steady its throughput.
const MIN_TIME: Duration = Duration::from_millis(150);
const MAX_PASSES: u64 = 100;
/// A probe of the rate search replays no more of the trace than arrives in this time.
const MAX_PROBE_SECONDS: f64 = 1.0;
/// The search gives up below this many requests a second.
const LOWEST_RATE: f64 = 1000.0;
/// The search ends when a rate that holds is within this factor of one that does not.
const RATE_PRECISION: f64 = 1.04;

/// One selector, on the calling thread, over a trace in memory.
#[derive(Clone, Copy)]
pub struct Replay<'a> {
    /// The selector.
    pub policy: &'a Policy,
    /// Its input.
    pub trace: &'a Arc<Trace>,
    /// The user's seed.
    pub seed: u64,
    /// Asked between pieces whether to stop.
    pub monitor: &'a Monitor,
}

impl Replay<'_> {
    /// One pass from an empty store, at full speed or at `per_second`.
    pub fn pass(
        self,
        trial: u64,
        per_second: Option<f64>,
        observer: Box<dyn Observer>,
    ) -> Result<Outcome, RunError> {
        self.pass_over(self.trace.requests.len(), trial, per_second, observer)
    }

    /// Passes at full speed, each a trial of its own, until the throughput is steady.
    pub fn throughput(
        self,
        mut observer: impl FnMut() -> Box<dyn Observer>,
    ) -> Result<Timing, RunError> {
        let start = Instant::now();
        let mut timing = Timing::default();
        for trial in 0..MAX_PASSES {
            timing.add(&self.pass(trial, None, observer())?.timing);
            if start.elapsed() >= MIN_TIME {
                break;
            }
        }
        Ok(timing)
    }

    /// The highest rate, up to `ceiling_per_second`, that is held with a 99th-percentile response
    /// of at most `p99_ns`. `None` if not even a thousand a second is.
    pub fn highest_rate(
        self,
        p99_ns: u64,
        ceiling_per_second: f64,
    ) -> Result<Option<f64>, RunError> {
        let probe = |per_second: f64| -> Result<bool, RunError> {
            let count = self.trace.requests.len().min((per_second * MAX_PROBE_SECONDS) as usize);
            let timing = self.pass_over(count, 0, Some(per_second), Box::new(Unobserved))?.timing;
            Ok(timing.held(per_second)
                && timing.latencies.response_ns.value_at_quantile(0.99) <= p99_ns)
        };
        // One interrupt can spoil a probe, so a rate fails only by failing twice.
        search_rate(ceiling_per_second, |per_second| Ok(probe(per_second)? || probe(per_second)?))
    }

    fn pass_over(
        self,
        count: usize,
        trial: u64,
        per_second: Option<f64>,
        observer: Box<dyn Observer>,
    ) -> Result<Outcome, RunError> {
        self.monitor.check()?;
        let job = Job::new(self.policy, (self.seed, trial), per_second, Some(count), observer);
        // Under a rate a piece lasts a tenth of a second, so that a stop is noticed soon.
        let most =
            per_second.map_or(PIECE_REQUESTS, |rate| (rate as usize / 10).clamp(1, PIECE_REQUESTS));
        let pieces = pieces(self.trace, count, most).take_while(|_| !self.monitor.is_cancelled());
        let outcome = run_jobs(vec![job], pieces)?.remove(0);
        self.monitor.check()?;
        Ok(outcome)
    }
}

/// The highest rate up to `ceiling` that `holds`. It divides by 4 until one does, and then bisects.
fn search_rate(
    ceiling: f64,
    holds: impl Fn(f64) -> Result<bool, RunError>,
) -> Result<Option<f64>, RunError> {
    let (mut held, mut failed) = (ceiling, ceiling);
    while held < LOWEST_RATE || !holds(held)? {
        if held <= LOWEST_RATE {
            return Ok(None);
        }
        (held, failed) = ((held / 4.0).max(LOWEST_RATE), held);
    }
    while failed > held * RATE_PRECISION {
        let middle = (held * failed).sqrt();
        if holds(middle)? {
            held = middle;
        } else {
            failed = middle;
        }
    }
    Ok(Some(held))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_closes_in_on_the_limit_from_below() {
        let search = |limit: f64| search_rate(3e7, |rate| Ok(rate <= limit)).unwrap();
        for limit in [1000.0, 54_321.0, 2.9e7] {
            assert!((limit / RATE_PRECISION..=limit).contains(&search(limit).unwrap()));
        }
        assert_eq!(search(1e9), Some(3e7));
        assert_eq!(search(999.0), None);
    }
}
