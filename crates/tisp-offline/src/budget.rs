//! How much work a step may still do.

use std::time::Instant;

use tisp_core::Monitor;

/// When to stop, whatever work is left: at a time, or once the caller cancels.
pub struct Deadline {
    time: Option<Instant>,
    monitor: Monitor,
}

impl Deadline {
    pub fn new(time: Option<Instant>, monitor: &Monitor) -> Self {
        Self { time, monitor: monitor.clone() }
    }

    pub fn has_passed(&self) -> bool {
        self.time.is_some_and(|time| Instant::now() >= time) || self.monitor.is_cancelled()
    }
}

/// An allowance of work. Unlike a time limit, it gives the same result on every machine.
///
/// A unit is one look at a request, run or row, which takes a few nanoseconds. A *pass* looks at
/// all of a model, and so costs its [`size`](crate::model::Model::size).
pub struct Budget<'a> {
    work: u64,
    deadline: &'a Deadline,
}

impl<'a> Budget<'a> {
    pub fn new(work: u64, deadline: &'a Deadline) -> Self {
        Self { work, deadline }
    }

    pub fn left(&self) -> u64 {
        self.work
    }

    /// Reads the clock if there is a deadline, so call it once for many steps.
    pub fn spend(&mut self, work: u64) {
        let is_late = self.deadline.has_passed();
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
