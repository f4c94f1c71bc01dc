//! What a run accepted.

use std::ops::Range;

use tisp_core::{Batch, Objective};
use tisp_select::Revocation;

/// What was accepted, and is still held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The number of requests.
    pub accepted: u64,
    /// Their value under the objective.
    pub value: u128,
    /// The number of requests that were accepted and then dropped.
    pub revoked: u64,
    /// How much of them had been played by then.
    pub played_ticks: u128,
}

impl Tally {
    /// The tally of the requests of `batch` from `first` on, with a place each in `accepted`.
    pub fn of(batch: &Batch, first: usize, accepted: &[bool], objective: Objective) -> Self {
        let count = accepted.iter().map(|&fate| u64::from(fate)).sum();
        let value_at = |(index, _)| u128::from(objective.value(&batch.request(index)));
        let value = match objective {
            Objective::Count => u128::from(count),
            _ => (first..).zip(accepted).filter(|(_, fate)| **fate).map(value_at).sum(),
        };
        Self { accepted: count, value, ..Self::default() }
    }

    /// The tally if all requests of `batch` in `range` were accepted.
    pub fn of_all(batch: &Batch, range: Range<usize>, objective: Objective) -> Self {
        let accepted = range.len() as u64;
        let value = match objective {
            Objective::Count => accepted.into(),
            _ => range.map(|index| u128::from(objective.value(&batch.request(index)))).sum(),
        };
        Self { accepted, value, ..Self::default() }
    }

    /// Both together.
    #[must_use]
    pub fn plus(self, other: Self) -> Self {
        Self {
            accepted: self.accepted + other.accepted,
            value: self.value + other.value,
            revoked: self.revoked + other.revoked,
            played_ticks: self.played_ticks + other.played_ticks,
        }
    }

    /// What is left after `revocations` of requests that it counts.
    #[must_use]
    pub fn after(mut self, revocations: &[Revocation]) -> Self {
        for revocation in revocations {
            self.accepted -= 1;
            self.value -= u128::from(revocation.victim.value());
            self.revoked += 1;
            self.played_ticks += u128::from(revocation.played_ticks);
        }
        self
    }
}
