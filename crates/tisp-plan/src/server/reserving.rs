//! A selector as a server: it is told each request's length and pauses on arrival.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard},
};

use tisp_core::{Monitor, SpecError};
use tisp_engine::{Estimator, Expectation, guarded};
use tisp_select::Policy;

use super::runs::{Chances, Runs, Served};
use crate::{PlanError, REACH_IN_PEAKS, Traffic, traffic::Sums};

/// A fraction that is exactly on the target may fall this far short as a float.
const ROUNDING: f64 = 1e-12;

/// Sets a selector up for a capacity.
pub type Recipe<'a> = Box<dyn Fn(u64) -> Result<Policy, SpecError> + Sync + 'a>;

pub(super) struct ReservingRuns<'a> {
    traffic: &'a Traffic<'a>,
    recipe: &'a Recipe<'a>,
    seed: u64,
    trials: u32,
    monitor: &'a Monitor,
    revokes: bool,
    known: Mutex<HashMap<u64, Served>>,
    /// The run at the least capacity that has met the target, which is usually the answer.
    least_passed: Mutex<Option<(u64, Chances)>>,
}

impl<'a> ReservingRuns<'a> {
    pub fn new(
        traffic: &'a Traffic<'a>,
        recipe: &'a Recipe<'a>,
        seed: u64,
        trials: u32,
        monitor: &'a Monitor,
    ) -> Self {
        let revokes = recipe(1).is_ok_and(|policy| policy.revokes());
        Self {
            traffic,
            recipe,
            seed,
            trials,
            monitor,
            revokes,
            known: Mutex::default(),
            least_passed: Mutex::default(),
        }
    }

    fn all_fates(&self, capacity: u64) -> Result<Expectation, PlanError> {
        Ok(self.fates(capacity, u128::MAX)?.expect("no loss is too great"))
    }

    /// `None` if more than `allowed_loss` of the value is certain to be lost.
    fn fates(&self, capacity: u64, allowed_loss: u128) -> Result<Option<Expectation>, PlanError> {
        let Self { seed, trials, monitor, .. } = *self;
        let policy = (self.recipe)(capacity)?;
        let estimator = Estimator {
            trials: Some(0..trials.into()),
            keeps_chances: true,
            monitor: monitor.clone(),
            ..Estimator::new(&policy, &self.traffic.timelines.resources, seed)
        };
        let fates = guarded(&policy, || estimator.sample_unless_losing(allowed_loss))?;
        monitor.check()?;
        Ok(fates)
    }

    fn tally(&self, capacity: u64, fates: &Expectation) -> Served {
        let traffic = self.traffic;
        let mut lost = Sums::default();
        for (request, chance) in traffic.beside(&fates.chances).filter(|own| own.1 < 1.0) {
            lost.add(&request, traffic.value(&request), 1.0 - chance);
        }
        let wanted = traffic.goal.target.share() * traffic.offered.value * (1.0 - ROUNDING);
        let meets_target = match fates.value.whole {
            _ if traffic.busy_hour.is_some() => traffic.offered.value - lost.value >= wanted,
            Some(value) => value >= traffic.needed_value,
            None => fates.value.mean >= wanted,
        };
        let served = Served {
            trials: fates.trials as u32,
            cut_off: self.revokes.then(|| fates.revoked.mean / traffic.offered.requests.max(1.0)),
            ..Served::of(traffic, capacity, lost, meets_target)
        };
        locked(&self.known).insert(capacity, served);
        served
    }
}

impl Runs for ReservingRuns<'_> {
    fn reach_in_peaks(&self) -> u64 {
        REACH_IN_PEAKS
    }

    fn meets_target(&self, capacity: u64) -> Result<bool, PlanError> {
        // A near miss is run to its end, since the curve will want it. The estimator counts losses
        // in every hour, so it cannot stop early for the busy one.
        let loss = self.traffic.allowed_loss();
        let loss = if self.traffic.busy_hour.is_some() { u128::MAX } else { loss + loss / 2 };
        let fates = self.fates(capacity, loss)?;
        let Some(fates) = fates.filter(|fates| self.tally(capacity, fates).meets_target) else {
            return Ok(false);
        };
        let mut least = locked(&self.least_passed);
        if least.as_ref().is_none_or(|least| capacity < least.0) {
            *least = Some((capacity, fates.chances));
        }
        Ok(true)
    }

    fn served(&self, capacity: u64) -> Result<Served, PlanError> {
        let known = locked(&self.known).get(&capacity).copied();
        known.map_or_else(|| Ok(self.tally(capacity, &self.all_fates(capacity)?)), Ok)
    }

    fn chances(&self, capacity: u64) -> Result<Chances, PlanError> {
        let kept = locked(&self.least_passed).take_if(|least| least.0 == capacity);
        kept.map_or_else(|| Ok(self.all_fates(capacity)?.chances), |(_, chances)| Ok(chances))
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no selector runs under this lock")
}
