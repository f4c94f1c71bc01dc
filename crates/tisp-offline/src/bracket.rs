//! What is known of one model's optimum.

use crate::{headroom::Headroom, model::Model};

/// A valid schedule, and a proven bound on all others.
#[derive(Clone, Debug)]
pub struct Bracket {
    pub schedule: Vec<bool>,
    /// The value of `schedule`.
    pub lower: u128,
    pub upper: u128,
}

impl Bracket {
    /// From the value of accepting nothing to that of accepting everything.
    pub fn trivial(model: &Model) -> Self {
        Self { schedule: vec![false; model.request_count()], lower: 0, upper: model.total_value() }
    }

    pub fn is_exact(&self) -> bool {
        self.lower == self.upper
    }

    /// Keeps a valid `schedule` if it is the best so far.
    pub fn keep_if_better(&mut self, model: &Model, schedule: Vec<bool>) {
        let value = value_of(model, &schedule);
        if value > self.lower {
            (self.schedule, self.lower) = (schedule, value);
        }
    }

    /// Lowers the upper end to `bound`, but not below the best schedule so far.
    pub fn cap_upper(&mut self, bound: u128) {
        self.upper = self.upper.min(bound.max(self.lower));
    }

    /// Records that the best schedule so far is optimal.
    pub fn close(&mut self) {
        self.upper = self.lower;
    }
}

pub fn value_of(model: &Model, schedule: &[bool]) -> u128 {
    accepted(schedule).map(|request| u128::from(model.values[request])).sum()
}

/// The requests that `schedule` accepts.
pub fn accepted(schedule: &[bool]) -> impl Iterator<Item = usize> + Clone {
    (0..schedule.len()).filter(|&request| schedule[request])
}

/// The capacity that `schedule` leaves in each row, if it is valid.
pub fn rooms(model: &Model, schedule: &[bool]) -> Option<Vec<u64>> {
    let loads = model.loads(accepted(schedule));
    let room = |(&capacity, load)| u64::try_from(i128::from(capacity) - load).ok();
    model.capacities.iter().zip(loads).map(room).collect()
}

/// Adds to a valid `schedule` each of `candidates` that still fits.
pub fn add_what_fits(
    model: &Model,
    schedule: &mut [bool],
    candidates: impl IntoIterator<Item = usize>,
) {
    let mut headroom = Headroom::new(model, &rooms(model, schedule).expect("it is valid"));
    for request in candidates {
        schedule[request] = schedule[request] || headroom.admit(request);
    }
}
