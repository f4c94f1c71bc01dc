//! A trace that is being built against a selector whose probabilities, but not coins, are known.

use tisp_core::{Batch, Monitor, Tick};
use tisp_select::Policy;

use super::{Segments, chances};

/// Replicas behind each of the adversary's choices, when the probabilities are not exact.
pub(super) const REPLICAS: u64 = 2000;

pub(super) struct Construction<'a> {
    policy: &'a Policy,
    seed: u64,
    pub(super) requests: Vec<Segments>,
    /// Whether any choice so far rests on sampled probabilities.
    pub(super) has_sampled: bool,
}

/// A place at which the trace could end.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    requests: usize,
    optimum: Tick,
}

impl<'a> Construction<'a> {
    pub(super) fn against(policy: &'a Policy, seed: u64) -> Self {
        Self { policy, seed, requests: Vec::new(), has_sampled: false }
    }

    /// The probability that the selector accepts each request so far.
    pub(super) fn chances(&mut self) -> Vec<f64> {
        let requests = Batch::from_bounds(&self.requests);
        let expectation = chances::expectation(
            self.policy,
            &requests,
            self.seed,
            REPLICAS,
            REPLICAS,
            &Monitor::default(),
        );
        self.has_sampled |= !expectation.is_exact();
        expectation.chances.concat()
    }

    /// The probability that each of `ticks` is occupied.
    pub(super) fn chances_taken<const N: usize>(&mut self, ticks: [Tick; N]) -> [f64; N] {
        let chances = self.chances();
        ticks.map(|tick| {
            let covers = |request: &Segments| {
                request.iter().any(|&(start, end)| (start..end).contains(&tick))
            };
            // No two requests over one tick are ever accepted together, so their chances add up.
            let over_tick =
                self.requests.iter().zip(&chances).filter(|(request, _)| covers(request));
            over_tick.map(|(_, chance)| chance).sum()
        })
    }

    /// A stop after the requests so far. The part under construction has this `optimum` there.
    pub(super) fn stop(&self, optimum: Tick) -> Stop {
        Stop::after(self.requests.len(), optimum)
    }

    /// Cuts the trace at the stop where the requests from `first` on have the highest ratio, and
    /// returns their optimum. Of equals, the last is kept.
    pub(super) fn keep_worst(&mut self, first: usize, stops: &[Stop]) -> Tick {
        let chances = self.chances();
        let share =
            |stop: &Stop| chances[first..stop.requests].iter().sum::<f64>() / stop.optimum as f64;
        let worst = stops.iter().rev().min_by(|a, b| share(a).total_cmp(&share(b)));
        let worst = worst.expect("there is a stop");
        self.requests.truncate(worst.requests);
        worst.optimum
    }
}

impl Stop {
    pub(super) fn after(requests: usize, optimum: Tick) -> Self {
        Self { requests, optimum }
    }
}

/// The first place of the least value.
pub(super) fn place_of_least(values: impl IntoIterator<Item = f64>) -> usize {
    let least = values.into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
    least.expect("there is a value").0
}
