//! Rules of admission, and what each serves of some traffic at a given capacity.

mod fleet;
mod live;
mod queue;
mod reserving;
mod runs;

use self::{live::LiveRuns, reserving::ReservingRuns};
pub use self::{
    live::Pauses,
    reserving::Recipe,
    runs::{Chances, Runs, Served},
};
use crate::{Planner, Traffic};

/// A target is out of a selector's reach if this many times the peak demand does not meet it.
pub const REACH_IN_PEAKS: u64 = 64;

/// What decides who is served.
pub enum Server<'a> {
    /// It takes a slot if one is free now.
    Live(Pauses),
    /// A live server that releases pauses, on as many machines of this size as the capacity holds.
    /// A request goes whole to the least loaded.
    Machines(u64),
    /// A selector, which knows each request's length and pauses on arrival.
    Reserving(Recipe<'a>),
}

impl Server<'_> {
    /// Its runs on `traffic`.
    pub fn runs<'a>(
        &'a self,
        traffic: &'a Traffic<'a>,
        planner: Planner<'a>,
    ) -> Box<dyn Runs + 'a> {
        let monitor = planner.monitor;
        let live =
            |pauses, machine_size| Box::new(LiveRuns { traffic, pauses, machine_size, monitor });
        match self {
            &Self::Live(pauses) => live(pauses, None),
            &Self::Machines(size) => live(Pauses::Released, Some(size)),
            Self::Reserving(recipe) => Box::new(ReservingRuns::new(traffic, recipe, planner)),
        }
    }
}
