//! One selector on one traffic, at any capacity.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard},
};

use rayon::prelude::*;
use tisp_core::Request;
use tisp_select::{Draws, Policy};

use super::{
    Recipe, Service, Traffic,
    traffic::{CHUNK_REQUESTS, Part, Sums},
};
use crate::{RunError, Tally, guarded};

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

/// How often each request was accepted.
pub(super) struct Fates {
    pub trials: u32,
    /// By part, then by request.
    pub times_accepted: Vec<Vec<u32>>,
}

pub(super) struct Runs<'a, E> {
    traffic: &'a Traffic<'a>,
    recipe: &'a Recipe<'a, E>,
    seed: u64,
    trials: u32,
    known: Mutex<HashMap<u64, Served>>,
    /// The run at the least capacity that has met the target, which is usually the answer.
    least_passed: Mutex<Option<(u64, Fates)>>,
}

impl<'a, E: From<RunError>> Runs<'a, E> {
    pub fn new(
        traffic: &'a Traffic<'a>,
        recipe: &'a Recipe<'a, E>,
        seed: u64,
        trials: u32,
    ) -> Self {
        Self {
            traffic,
            recipe,
            seed,
            trials,
            known: Mutex::default(),
            least_passed: Mutex::default(),
        }
    }

    /// Quicker than [`served`](Self::served), because it stops once too much is lost.
    pub fn meets_target(&self, capacity: u64) -> Result<bool, E> {
        let allowed_loss = self.traffic.offered.value - self.traffic.needed_value;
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

    fn all_fates(&self, capacity: u64) -> Result<Fates, E> {
        Ok(self.fates(capacity, u128::MAX)?.expect("no loss is too great"))
    }

    /// `None` if more than `allowed_loss` of the value is certain to be lost.
    fn fates(&self, capacity: u64, allowed_loss: u128) -> Result<Option<Fates>, E> {
        let policy = (self.recipe)(capacity)?;
        let parts = &self.traffic.parts;
        let loss_left = Mutex::new(Some(allowed_loss));
        let first = |part| self.trial(&policy, part, 0, &loss_left);
        let Some(firsts) =
            guarded(&policy, || parts.par_iter().map(first).collect::<Option<Vec<_>>>())?
        else {
            return Ok(None);
        };
        let trials = if firsts.iter().any(|(_, sampled)| *sampled) { self.trials } else { 1 };
        let count = |(part, (accepted, _)): (&Part<'_>, (Vec<bool>, bool))| {
            let mut times: Vec<_> = accepted.into_iter().map(u32::from).collect();
            for trial in 1..trials {
                let run = self.trial(&policy, part, trial, &Mutex::new(Some(u128::MAX)));
                let (accepted, _) = run.expect("no loss is too great");
                times.iter_mut().zip(accepted).for_each(|(times, fate)| *times += u32::from(fate));
            }
            times
        };
        let times_accepted =
            guarded(&policy, || parts.par_iter().zip(firsts).map(count).collect())?;
        Ok(Some(Fates { trials, times_accepted }))
    }

    /// Each request's fate, and whether chance had a part. `None` once `loss_left` runs out.
    fn trial(
        &self,
        policy: &Policy,
        part: &Part<'_>,
        trial: u32,
        loss_left: &Mutex<Option<u128>>,
    ) -> Option<(Vec<bool>, bool)> {
        let Part { resource, requests, horizons } = part;
        let mut coins =
            Draws { seed: self.seed, trial: trial.into(), resource: *resource }.sampled();
        let mut axis = policy.start();
        let mut accepted = vec![false; requests.len()];
        for (index, fates) in accepted.chunks_mut(CHUNK_REQUESTS).enumerate() {
            let first = index * CHUNK_REQUESTS;
            axis.forget_before(horizons[index]);
            axis.decide(requests, first, fates, &mut coins);
            // What is lost by chance may be won in another trial.
            if !coins.has_sampled() {
                let declined: Vec<_> = fates.iter().map(|accepted| !accepted).collect();
                let lost = Tally::of(requests, first, &declined, self.traffic.objective).value;
                let mut left = locked(loss_left);
                *left = left.and_then(|left| left.checked_sub(lost));
                (*left)?;
            }
        }
        Some((accepted, coins.has_sampled()))
    }

    fn tally(&self, capacity: u64, fates: &Fates) -> Served {
        let Traffic { objective, offered, target, span_ticks, .. } = *self.traffic;
        let mut sums = Sums::default();
        for (request, times) in fates.beside(self.traffic) {
            sums.add(&request, objective, times);
        }
        let trials = u128::from(fates.trials);
        let share = |part: u128, whole: u128| part as f64 / (whole * trials) as f64;
        let room = capacity as f64 * span_ticks as f64 * self.traffic.resources() as f64;
        let served = Served {
            capacity,
            trials: fates.trials,
            meets_target: sums.value >= target.of(offered.value * trials),
            value: share(sums.value, offered.value),
            requests: share(sums.requests, offered.requests),
            time: share(sums.length, offered.length),
            utilisation: sums.work / trials as f64 / room,
        };
        locked(&self.known).insert(capacity, served);
        served
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no selector runs under this lock")
}

impl Fates {
    /// Each request of `traffic`, with the times that it was accepted.
    pub fn beside<'a>(
        &'a self,
        traffic: &'a Traffic<'_>,
    ) -> impl Iterator<Item = (Request<'a>, u32)> {
        let parts = traffic.parts.iter().zip(&self.times_accepted);
        parts.flat_map(|(part, times)| part.requests.iter().zip(times.iter().copied()))
    }
}
