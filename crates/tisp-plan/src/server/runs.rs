//! One server on one traffic, at any capacity.

use tisp_core::Request;

use crate::{
    PlanError, Traffic,
    traffic::{ALL, BUSY_HOUR, Sums},
};

/// A fraction that is exactly on the target may fall this far short as a float.
const ROUNDING: f64 = 1e-12;

/// Hears a request that is turned away, and the probability of that.
pub type OnLoss<'a> = &'a mut dyn FnMut(Request<'_>, f64);

/// The probability that each request is served, resource by resource.
pub type Chances = Vec<Vec<f64>>;

/// A server that can be tried at any capacity.
pub trait Runs: Send + Sync {
    /// Quicker than [`served`](Self::served), because it stops once too much is lost.
    fn meets_target(&self, capacity: u64) -> Result<bool, PlanError>;

    /// Runs it to the end.
    fn served(&self, capacity: u64) -> Result<Served, PlanError>;

    /// The same, request by request.
    fn chances(&self, capacity: u64) -> Result<Chances, PlanError>;

    /// The same for only the requests that may be turned away, which are usually few.
    fn for_each_loss(&self, capacity: u64, on_loss: OnLoss<'_>) -> Result<(), PlanError>;

    /// How many times the peak demand is worth trying.
    fn reach_in_peaks(&self) -> u64;
}

/// What one capacity serves, as shares from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Served {
    /// The capacity.
    pub capacity: u64,
    /// The trials that the shares are means of.
    pub trials: u32,
    /// Whether that meets the target.
    pub meets_target: bool,
    /// Of the objective, in the busy hour if the goal is for that.
    pub value: f64,
    /// Of the requests.
    pub requests: f64,
    /// Of their time.
    pub time: f64,
    /// Of the capacity, over the span of the trace.
    pub utilisation: f64,
    /// Of the requests, those that had to wait, whether or not they were then served.
    pub delayed: Option<f64>,
    /// Of the requests, those that were accepted and then revoked, if the selector revokes.
    pub cut_off: Option<f64>,
}

/// What a run has turned away.
pub(super) struct Losses<'a> {
    traffic: &'a Traffic<'a>,
    pub sums: Sums,
    /// The value lost of each group that must meet the target.
    values: Vec<f64>,
}

impl<'a> Losses<'a> {
    pub fn none(traffic: &'a Traffic<'a>) -> Self {
        Self { traffic, sums: Sums::default(), values: vec![0.0; traffic.group_values.len()] }
    }

    pub fn add(&mut self, request: &Request<'_>, chance: f64) {
        self.sums.add(request, chance);
        let value = self.traffic.value(request) as f64 * chance;
        self.traffic.groups_of(request).for_each(|group| self.values[group] += value);
    }

    /// Whether every group meets the target, as far as floats can tell.
    pub fn seem_allowed(&self) -> bool {
        let allowed_share = self.traffic.goal.target.loss() + ROUNDING;
        let mut groups = self.values.iter().zip(&self.traffic.group_values);
        groups.all(|(&lost, &offered)| lost <= allowed_share * offered as f64)
    }

    /// What is served, in one trial in which nobody waits.
    pub fn served(&self, capacity: u64, meets_target: bool) -> Served {
        let (traffic, offered, lost) = (self.traffic, self.traffic.offered, self.sums);
        let kept = |all: f64, lost: f64| if all > 0.0 { (all - lost).max(0.0) / all } else { 1.0 };
        let room = capacity as f64 * traffic.span_ticks as f64 * traffic.resources() as f64;
        let group = if traffic.busy_hour.is_some() { BUSY_HOUR } else { ALL };
        Served {
            capacity,
            trials: 1,
            meets_target,
            value: kept(traffic.group_values[group] as f64, self.values[group]),
            requests: kept(offered.requests, lost.requests),
            time: kept(offered.length, lost.length),
            // Waiting can push play past the end of the trace.
            utilisation: ((offered.work - lost.work) / room.max(1.0)).clamp(0.0, 1.0),
            delayed: None,
            cut_off: None,
        }
    }
}
