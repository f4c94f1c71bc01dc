//! Rules of admission, and what each serves of some traffic at a given capacity.

mod live;
mod reserving;
mod runs;

use tisp_core::Monitor;

use self::{live::LiveRuns, reserving::ReservingRuns};
pub use self::{
    live::Pauses,
    reserving::Recipe,
    runs::{Chances, Runs, Served},
};
use crate::Traffic;

/// A target is out of a selector's reach if this many times the peak demand does not meet it.
pub const REACH_IN_PEAKS: u64 = 64;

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
