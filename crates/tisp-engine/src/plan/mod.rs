//! What a server does with some traffic at a given capacity, for the search of a plan.

mod erlang;
mod hindsight;
mod live;
mod reserving;
mod runs;
mod service;
mod target;
mod traffic;

use std::{error::Error, fmt};

use tisp_core::{Cancelled, Monitor, SpecError};

pub use self::{
    erlang::ErlangEstimate,
    live::Pauses,
    reserving::Recipe,
    runs::{Runs, Served},
    service::{Group, Service},
    target::Target,
    traffic::{Goal, Traffic},
};
use self::{live::LiveRuns, reserving::ReservingRuns};
use crate::RunError;

/// A target is out of a selector's reach if this many times the peak demand does not meet it.
pub const REACH_IN_PEAKS: u64 = 64;
/// On a trace with more segments, the costly parts of a plan are done more roughly.
pub const LARGE_SEGMENTS: u64 = 300_000;

/// Why a plan could not be made.
#[derive(Debug)]
pub enum PlanError {
    /// A run ended early.
    Run(RunError),
    /// A selector cannot be set up for some capacity.
    Setup(SpecError),
}

impl fmt::Display for PlanError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Run(cause) => cause.fmt(f),
            Self::Setup(cause) => cause.fmt(f),
        }
    }
}

impl Error for PlanError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Run(cause) => cause.source(),
            Self::Setup(_) => None,
        }
    }
}

impl From<RunError> for PlanError {
    fn from(cause: RunError) -> Self {
        Self::Run(cause)
    }
}

impl From<SpecError> for PlanError {
    fn from(cause: SpecError) -> Self {
        Self::Setup(cause)
    }
}

impl From<Cancelled> for PlanError {
    fn from(cancelled: Cancelled) -> Self {
        Self::Run(cancelled.into())
    }
}

/// What decides who is served.
pub enum Server<'a> {
    /// It takes a slot if one is free now.
    Live(Pauses),
    /// A selector, which knows each request's length and pauses on arrival.
    Reserving(Recipe<'a>),
}

impl Server<'_> {
    /// Its runs on `traffic`. A selector that draws on chance is run `trials` times at each capacity.
    pub fn runs<'a>(
        &'a self,
        traffic: &'a Traffic<'a>,
        seed: u64,
        trials: u32,
        monitor: &'a Monitor,
    ) -> Box<dyn Runs + 'a> {
        match self {
            &Self::Live(pauses) => Box::new(LiveRuns { traffic, pauses, monitor }),
            Self::Reserving(recipe) => {
                Box::new(ReservingRuns::new(traffic, recipe, seed, trials, monitor))
            }
        }
    }
}
