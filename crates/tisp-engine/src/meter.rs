//! Timing decisions: throughput, single decisions by sampling, and response under a fixed rate.

use std::ops::Range;

use hdrhistogram::Histogram;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::clock::Clock;

/// A rate counts as held if the last request is late by at most this share of the run.
const MAX_LAG_SHARE: f64 = 0.01;
/// It also counts if it is late by at most this, which a short run can lose to one interrupt.
const MAX_LAG_NS: f64 = 1e6;

/// Latencies of single requests, in nanoseconds, to three significant digits.
#[derive(Clone, Debug)]
pub struct Latencies {
    /// From the start of a decision to its end.
    pub decision_ns: Histogram<u64>,
    /// From a request's intended arrival to the end of its decision. Empty without a rate.
    pub response_ns: Histogram<u64>,
}

impl Default for Latencies {
    fn default() -> Self {
        let empty = Histogram::new(3).expect("three digits are allowed");
        Self { decision_ns: empty.clone(), response_ns: empty }
    }
}

impl Latencies {
    /// Counts in the samples of `other`.
    pub fn add(&mut self, other: &Self) {
        for (sum, more) in [
            (&mut self.decision_ns, &other.decision_ns),
            (&mut self.response_ns, &other.response_ns),
        ] {
            // Adding visits every bucket, which takes longer than a short pass does. Copying is
            // quick.
            if sum.is_empty() { sum.clone_from(more) } else { *sum += more }
        }
    }
}

/// What one or more passes of a selector took.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    /// The requests decided.
    pub requests: u64,
    /// The time spent deciding, without waits for input or for the rate.
    pub busy_ns: u64,
    /// The time from each pass's first request to its last decision.
    pub elapsed_ns: u64,
    /// The sampled latencies.
    pub latencies: Latencies,
}

impl Timing {
    /// Counts in another pass.
    pub fn add(&mut self, other: &Self) {
        self.requests += other.requests;
        self.busy_ns += other.busy_ns;
        self.elapsed_ns += other.elapsed_ns;
        self.latencies.add(&other.latencies);
    }

    /// Decisions for each second of work. 0 if there were none.
    pub fn requests_per_second(&self) -> f64 {
        self.requests as f64 * 1e9 / self.busy_ns.max(1) as f64
    }

    /// The rate that was kept up, when `offered_per_second` was asked for.
    pub fn achieved_per_second(&self, offered_per_second: f64) -> f64 {
        (self.requests as f64 * 1e9 / self.elapsed_ns.max(1) as f64).min(offered_per_second)
    }

    /// Whether the selector kept up with `offered_per_second` to the end.
    pub fn held(&self, offered_per_second: f64) -> bool {
        let intended_ns = self.requests.saturating_sub(1) as f64 * 1e9 / offered_per_second;
        self.elapsed_ns as f64 - intended_ns <= (intended_ns * MAX_LAG_SHARE).max(MAX_LAG_NS)
    }
}

/// Drives one selector through its requests, and times it.
pub struct Meter<C> {
    clock: C,
    /// The time between intended arrivals, if there is a rate.
    spacing_ns: Option<f64>,
    mean_sample_gap: u64,
    /// Gaps are random, so that sampling cannot fall into step with the input.
    gaps: Xoshiro256PlusPlus,
    /// The number of the next request to be timed alone.
    next_sample: u64,
    start_ns: Option<u64>,
    /// The latencies since `interval_start_ns`, which are not yet in `timing`.
    interval: Latencies,
    interval_start_ns: u64,
    timing: Timing,
}

impl<C: Clock> Meter<C> {
    /// One request in about `mean_sample_gap` is timed alone. `pass` varies which.
    pub fn new(clock: C, per_second: Option<f64>, mean_sample_gap: u64, pass: u64) -> Self {
        let mut gaps = Xoshiro256PlusPlus::seed_from_u64(pass);
        Self {
            spacing_ns: per_second.map(|rate| 1e9 / rate),
            mean_sample_gap,
            next_sample: gaps.random_range(0..mean_sample_gap),
            gaps,
            start_ns: None,
            interval: Latencies::default(),
            interval_start_ns: clock.now_ns(),
            timing: Timing::default(),
            clock,
        }
    }

    /// Has the next `count` requests decided, by calls of `decide` on consecutive parts of
    /// `0..count`.
    #[inline]
    pub fn run(&mut self, count: usize, mut decide: impl FnMut(Range<usize>)) {
        let mut now_ns = self.clock.now_ns();
        let start_ns = *self.start_ns.get_or_insert(now_ns);
        let mut done = 0;
        while done < count {
            let next = self.timing.requests;
            let is_sample = next == self.next_sample;
            // A sample is decided alone, and all requests up to the next sample together.
            let mut step = (self.next_sample - next).clamp(1, (count - done) as u64);
            // Arrivals follow the schedule whatever the selector does, so a stall delays all behind
            // it.
            let intended_ns = self.spacing_ns.map(|spacing_ns| {
                let intended_ns = start_ns.saturating_add((next as f64 * spacing_ns) as u64);
                if now_ns < intended_ns {
                    self.clock.wait_until(intended_ns);
                }
                now_ns = self.clock.now_ns();
                let arrived = 1 + (now_ns.saturating_sub(intended_ns) as f64 / spacing_ns) as u64;
                step = step.min(arrived);
                intended_ns
            });

            decide(done..done + step as usize);
            let end_ns = self.clock.now_ns();
            let took_ns = end_ns.saturating_sub(now_ns);
            if is_sample {
                let response_ns = intended_ns.map(|intended_ns| end_ns.saturating_sub(intended_ns));
                self.record_sample(took_ns, response_ns);
            }
            self.timing.busy_ns += took_ns;
            self.timing.requests += step;
            done += step as usize;
            // The next sample must not include the recording of this one.
            now_ns = if is_sample && self.next_sample == next + 1 {
                self.clock.now_ns()
            } else {
                end_ns
            };
        }
        self.timing.elapsed_ns = now_ns.saturating_sub(start_ns);
    }

    /// Records the latencies of a sample, and chooses the next one.
    #[inline]
    fn record_sample(&mut self, decision_ns: u64, response_ns: Option<u64>) {
        self.interval.decision_ns += decision_ns;
        if let Some(response_ns) = response_ns {
            self.interval.response_ns += response_ns;
        }
        self.next_sample += self.gaps.random_range(1..2 * self.mean_sample_gap);
    }

    /// Ends the current interval if the clock has passed a multiple of `period_ns` since its start.
    pub fn end_interval_if_due(&mut self, period_ns: u64) -> Option<(Range<u64>, Latencies)> {
        let is_due = self.clock.now_ns() / period_ns > self.interval_start_ns / period_ns;
        is_due.then(|| self.end_interval())?
    }

    /// Ends the current interval, and returns its times and latencies if it has any.
    pub fn end_interval(&mut self) -> Option<(Range<u64>, Latencies)> {
        let times_ns = self.interval_start_ns..self.clock.now_ns();
        self.interval_start_ns = times_ns.end;
        if self.interval.decision_ns.is_empty() {
            return None;
        }
        self.timing.latencies.add(&self.interval);
        Some((times_ns, std::mem::take(&mut self.interval)))
    }

    pub fn finish(mut self) -> Timing {
        self.end_interval();
        self.timing
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    impl Clock for &Cell<u64> {
        fn now_ns(&self) -> u64 {
            self.get()
        }

        fn wait_until(&self, time_ns: u64) {
            self.set(time_ns.max(self.get()));
        }
    }

    /// 100,000 requests in ten pieces, where request `i` takes `cost_ns(i)`.
    fn time(per_second: Option<f64>, sample_gap: u64, cost_ns: impl Fn(usize) -> u64) -> Timing {
        let clock = Cell::new(500);
        let mut meter = Meter::new(&clock, per_second, sample_gap, 0);
        let mut next = 0;
        for _ in 0..10 {
            meter.run(10_000, |range| {
                for index in range {
                    assert_eq!(index, next % 10_000, "each request once, in order");
                    let earliest_ns = per_second.map_or(0.0, |rate| next as f64 * 1e9 / rate);
                    assert!(clock.get() - 500 >= earliest_ns as u64, "none before it arrives");
                    clock.update(|now_ns| now_ns + cost_ns(next));
                    next += 1;
                }
            });
            meter.end_interval_if_due(20_000_000);
        }
        meter.finish()
    }

    #[test]
    fn samples_are_single_decisions_and_not_averages() {
        let timing = time(None, 16, |index| if index % 16 == 0 { 1000 } else { 10 });
        let decisions = &timing.latencies.decision_ns;
        assert_eq!(
            (decisions.value_at_quantile(0.9), decisions.value_at_quantile(0.97)),
            (10, 1000)
        );
        assert_eq!(timing.busy_ns, 6250 * 1000 + 93_750 * 10);
        assert!(timing.latencies.response_ns.is_empty());
    }

    #[test]
    fn a_stall_shows_in_the_response_of_all_that_waited() {
        for sample_gap in [1, 8] {
            let timing =
                time(Some(1e6), sample_gap, |index| if index == 50_000 { 9_000_000 } else { 100 });
            // The backlog of 9 ms shrinks by 900 ns a request, so a tenth of them wait 0 to 9 ms.
            let p99_ns = timing.latencies.response_ns.value_at_quantile(0.99);
            assert!(p99_ns.abs_diff(8_100_000) < 100_000, "{p99_ns}");
            assert_eq!(timing.latencies.response_ns.value_at_quantile(0.5), 100);
            assert_eq!(timing.latencies.decision_ns.value_at_quantile(0.999), 100);
            assert!(timing.held(1e6));
        }
    }

    #[test]
    fn a_rate_beyond_reach_is_not_held() {
        let timing = time(Some(1e6), 4, |_| 2000);
        assert!(!timing.held(1e6));
        assert_eq!(timing.achieved_per_second(1e6), 500_000.0);
    }
}
