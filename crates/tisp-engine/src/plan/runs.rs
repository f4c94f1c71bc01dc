//! One selector on one traffic, at any capacity.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard},
};

use tisp_core::{Monitor, Request};

use super::{Recipe, Service, Traffic, traffic::Sums};
use crate::{Estimator, Expectation, RunError, guarded};

/// A fraction that is exactly on the target may fall this far short as a float.
const ROUNDING: f64 = 1e-12;

/// What one capacity serves, as shares from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Served {
    /// The capacity.
    pub capacity: u64,
    /// The trials that the shares are means of.
    pub trials: u32,
    /// Whether that meets the target.
    pub meets_target: bool,
    /// Of the objective.
    pub value: f64,
    /// Of the requests.
    pub requests: f64,
    /// Of their time.
    pub time: f64,
    /// Of the capacity, over the span of the trace.
    pub utilisation: f64,
}

pub(super) struct Runs<'a, E> {
    traffic: &'a Traffic<'a>,
    recipe: &'a Recipe<'a, E>,
    seed: u64,
    trials: u32,
    monitor: &'a Monitor,
    known: Mutex<HashMap<u64, Served>>,
    /// The run at the least capacity that has met the target, which is usually the answer.
    least_passed: Mutex<Option<(u64, Expectation)>>,
}

impl<'a, E: From<RunError>> Runs<'a, E> {
    pub fn new(
        traffic: &'a Traffic<'a>,
        recipe: &'a Recipe<'a, E>,
        seed: u64,
        trials: u32,
        monitor: &'a Monitor,
    ) -> Self {
        Self {
            traffic,
            recipe,
            seed,
            trials,
            monitor,
            known: Mutex::default(),
            least_passed: Mutex::default(),
        }
    }

    /// Quicker than [`served`](Self::served), because it stops once too much is lost.
    pub fn meets_target(&self, capacity: u64) -> Result<bool, E> {
        let allowed_loss = self.traffic.offered_value - self.traffic.needed_value;
        // A near miss is run to its end, since the curve will want it.
        let fates = self.fates(capacity, allowed_loss + allowed_loss / 2)?;
        let Some(fates) = fates.filter(|fates| self.tally(capacity, fates).meets_target) else {
            return Ok(false);
        };
        let mut least = locked(&self.least_passed);
        if least.as_ref().is_none_or(|least| capacity < least.0) {
            *least = Some((capacity, fates));
        }
        Ok(true)
    }

    pub fn served(&self, capacity: u64) -> Result<Served, E> {
        let known = locked(&self.known).get(&capacity).copied();
        known.map_or_else(|| Ok(self.tally(capacity, &self.all_fates(capacity)?)), Ok)
    }

    pub fn service(&self, capacity: u64) -> Result<Service, E> {
        let kept = locked(&self.least_passed).take_if(|least| least.0 == capacity);
        let fates = kept.map_or_else(|| self.all_fates(capacity), |(_, fates)| Ok(fates))?;
        Ok(Service::of(self.traffic, &fates))
    }

    fn all_fates(&self, capacity: u64) -> Result<Expectation, E> {
        Ok(self.fates(capacity, u128::MAX)?.expect("no loss is too great"))
    }

    /// `None` if more than `allowed_loss` of the value is certain to be lost.
    fn fates(&self, capacity: u64, allowed_loss: u128) -> Result<Option<Expectation>, E> {
        let policy = (self.recipe)(capacity)?;
        let estimator = Estimator {
            trials: Some(0..self.trials.into()),
            keeps_chances: true,
            monitor: self.monitor.clone(),
            ..Estimator::new(&policy, &self.traffic.parts, self.seed)
        };
        let fates = guarded(&policy, || estimator.sample_unless_losing(allowed_loss))?;
        self.monitor.check().map_err(RunError::from)?;
        Ok(fates)
    }

    fn tally(&self, capacity: u64, fates: &Expectation) -> Served {
        let Traffic { objective, offered, target, span_ticks, .. } = *self.traffic;
        let mut sums = Sums::default();
        for (request, chance) in self.traffic.beside(fates) {
            sums.add(&request, objective, chance);
        }
        let room = capacity as f64 * span_ticks as f64 * self.traffic.resources() as f64;
        let served = Served {
            capacity,
            trials: fates.trials as u32,
            meets_target: match fates.value.whole {
                Some(value) => value >= self.traffic.needed_value,
                None => fates.value.mean >= target.share() * offered.value * (1.0 - ROUNDING),
            },
            value: fates.value.mean / offered.value,
            requests: fates.accepted.mean / offered.requests,
            time: sums.length / offered.length,
            utilisation: sums.work / room,
        };
        locked(&self.known).insert(capacity, served);
        served
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no selector runs under this lock")
}

impl Traffic<'_> {
    /// Each request, with the probability that it is accepted.
    pub(super) fn beside<'a>(
        &'a self,
        fates: &'a Expectation,
    ) -> impl Iterator<Item = (Request<'a>, f64)> {
        let parts = self.parts.iter().zip(&fates.chances);
        parts.flat_map(|(part, chances)| part.requests.iter().zip(chances.iter().copied()))
    }
}
