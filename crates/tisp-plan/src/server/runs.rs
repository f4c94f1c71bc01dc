//! One server on one traffic, at any capacity.

use crate::{PlanError, Traffic, traffic::Sums};

/// The probability that each request is served, resource by resource.
pub type Chances = Vec<Vec<f64>>;

/// A server that can be tried at any capacity.
pub trait Runs: Sync {
    /// Quicker than [`served`](Self::served), because it stops once too much is lost.
    fn meets_target(&self, capacity: u64) -> Result<bool, PlanError>;

    /// Runs it to the end.
    fn served(&self, capacity: u64) -> Result<Served, PlanError>;

    /// The same, request by request.
    fn chances(&self, capacity: u64) -> Result<Chances, PlanError>;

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
    /// Of the objective.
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

impl Served {
    /// Of one trial, in which nobody waits.
    pub(crate) fn of(traffic: &Traffic<'_>, capacity: u64, lost: Sums, meets_target: bool) -> Self {
        let Traffic { offered, span_ticks, .. } = *traffic;
        let kept = |all: f64, lost: f64| if all > 0.0 { (all - lost).max(0.0) / all } else { 1.0 };
        let room = capacity as f64 * span_ticks as f64 * traffic.resources() as f64;
        Self {
            capacity,
            trials: 1,
            meets_target,
            value: kept(offered.value, lost.value),
            requests: kept(offered.requests, lost.requests),
            time: kept(offered.length, lost.length),
            // Waiting can push play past the end of the trace.
            utilisation: ((offered.work - lost.work) / room.max(1.0)).clamp(0.0, 1.0),
            delayed: None,
            cut_off: None,
        }
    }
}
