//! The solver's input and result.

use std::{ops::Range, time::Duration};

use tisp_core::{Batch, Capacity, Objective};

/// A selection problem in which all requests are known in advance.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    /// The whole trace.
    pub requests: &'a Batch,
    /// The capacity of each resource.
    pub capacity: Capacity,
    /// What a schedule is scored by.
    pub objective: Objective,
}

impl Problem<'_> {
    /// What `schedule` earns, whether or not it is valid.
    pub(crate) fn value_of(&self, schedule: &[bool]) -> u128 {
        let accepted = self.requests.iter().zip(schedule).filter(|&(_, &accepted)| accepted);
        accepted.map(|(request, _)| u128::from(self.objective.value(&request))).sum()
    }
}

/// How hard to try before settling for a bracket.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// A fixed amount of work for the size of the input, so the answer is the same on any machine
    /// and at any thread count.
    #[default]
    Default,
    /// Until the optimum is proved or this time has passed. A first bracket is always completed.
    Time(Duration),
}

/// A proven bracket on the optimum.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The value of `schedule`.
    pub lower: u128,
    /// No schedule is worth more.
    pub upper: u128,
    /// Whether each request is accepted.
    pub schedule: Vec<bool>,
    /// The channels of the accepted requests, ordered by request. Empty under pooled capacity.
    pub seats: Vec<Seat>,
}

impl Solution {
    /// Whether `schedule` is proved optimal.
    pub fn is_exact(&self) -> bool {
        self.lower == self.upper
    }
}

/// Adjacent channels that a request holds in all its segments. A request may have several seats.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seat {
    /// The request's place in the trace.
    pub request: usize,
    /// Channels are numbered from 0.
    pub channels: Range<u64>,
}
