//! A selector as a server: it is told each request's length and pauses on arrival.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard},
};

use tisp_core::SpecError;
use tisp_engine::{Estimator, Expectation, guarded};
use tisp_select::Policy;

use super::runs::{Chances, Losses, OnLoss, Runs, Served};
use crate::{PlanError, Planner, REACH_IN_PEAKS, Traffic, traffic::ALL};

/// Sets a selector up for a capacity.
pub type Recipe<'a> = Box<dyn Fn(u64) -> Result<Policy, SpecError> + Send + Sync + 'a>;

pub(super) struct ReservingRuns<'a> {
    traffic: &'a Traffic<'a>,
    recipe: &'a Recipe<'a>,
    planner: Planner<'a>,
    revokes: bool,
    known: Mutex<HashMap<u64, Served>>,
    /// The run at the least capacity that has met the target, which is usually the answer.
    least_passed: Mutex<Option<(u64, Chances)>>,
}

impl<'a> ReservingRuns<'a> {
    pub fn new(traffic: &'a Traffic<'a>, recipe: &'a Recipe<'a>, planner: Planner<'a>) -> Self {
        let revokes = recipe(1).is_ok_and(|policy| policy.revokes());
        Self {
            traffic,
            recipe,
            planner,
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
        let Planner { seed, trials, monitor } = self.planner;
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

    fn tell_losses(&self, chances: &Chances, on_loss: OnLoss<'_>) {
        for (request, chance) in self.traffic.beside(chances).filter(|&(_, chance)| chance < 1.0) {
            on_loss(request, 1.0 - chance);
        }
    }

    fn tally(&self, capacity: u64, fates: &Expectation) -> Served {
        let traffic = self.traffic;
        let mut losses = Losses::none(traffic);
        self.tell_losses(&fates.chances, &mut |request, chance| losses.add(&request, chance));
        // Where the value is a whole number, rounding has no say in whether it is enough.
        let is_short = fates.value.whole.is_some_and(|value| value < traffic.needed_value(ALL));
        let meets_target = !is_short && losses.seem_allowed();
        let served = Served {
            trials: fates.trials as u32,
            cut_off: self.revokes.then(|| fates.revoked.mean / traffic.offered.requests.max(1.0)),
            ..losses.served(capacity, meets_target)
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
        // A near miss is run to its end, since the curve will want it.
        let loss = self.traffic.allowed_loss();
        let fates = self.fates(capacity, loss + loss / 2)?;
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

    fn for_each_loss(&self, capacity: u64, on_loss: OnLoss<'_>) -> Result<(), PlanError> {
        self.chances(capacity).map(|chances| self.tell_losses(&chances, on_loss))
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no selector runs under this lock")
}
