//! How much work a step may still do.

use std::time::Instant;

/// Work is counted in passes over one request, run or row, which take a few nanoseconds each.
#[derive(Debug)]
pub struct Budget {
    work: u64,
    deadline: Option<Instant>,
}

impl Budget {
    pub fn new(work: u64, deadline: Option<Instant>) -> Self {
        Self { work, deadline }
    }

    pub fn left(&self) -> u64 {
        self.work
    }

    /// Reads the clock if there is a deadline, so call it once for many steps.
    pub fn spend(&mut self, work: u64) {
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        self.work = if is_late { 0 } else { self.work.saturating_sub(work) };
    }

    pub fn is_spent(&self) -> bool {
        self.work == 0
    }

    /// `part / whole` of what is left.
    pub fn share(&self, part: u64, whole: u64) -> u64 {
        (u128::from(self.work) * u128::from(part) / u128::from(whole)) as u64
    }

    /// Runs `step` on at most `work`, and keeps what it does not use.
    pub fn lend<T>(&mut self, work: u64, step: impl FnOnce(&mut Self) -> T) -> T {
        let lent = work.min(self.work);
        let mut loan = Self::new(lent, self.deadline);
        let result = step(&mut loan);
        self.spend(lent - loan.work);
        result
    }
}
