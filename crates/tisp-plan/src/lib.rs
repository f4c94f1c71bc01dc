//! The capacity planner: how much capacity serves a share of some traffic, in a log and after it.
//!
//! [`Traffic`] is a log with the [`Goal`] to meet, and a [`Server`] is a rule that admits or refuses
//! each request. A plan has these parts:
//!
//! 1. [`Hidden`] finds the viewers whom a full server kept out of the log, and [`Growth`] draws more
//!    traffic like the log's.
//! 2. A [`Question`] replays the traffic at one capacity after another, to learn what the log and
//!    each of its days needed. From the days it forecasts the coming period, and gives [`Advice`].
//! 3. [`Planner::compare`] sets other servers beside the one that answers.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod advice;
mod erlang;
mod error;
mod forecast;
mod growth;
mod hidden;
mod hindsight;
mod search;
mod server;
mod service;
mod target;
mod traffic;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub use self::{
    advice::{
        Advice, Choice, DayNeed, Log, MachineCounts, Machines, Needs, Present, Question, Role, Size,
    },
    erlang::ErlangEstimate,
    error::PlanError,
    forecast::{Forecast, Outlook, Record, Trend},
    growth::Growth,
    hidden::{Ceiling, Hidden},
    search::{Comparison, Need, Planner},
    server::{Pauses, REACH_IN_PEAKS, Served, Server},
    service::{Group, Service},
    target::Target,
    traffic::{Goal, Traffic, are_bookings},
};

/// Random numbers that no other `purpose` shares.
fn generator(purpose: &str, seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(tisp_core::seed_for(purpose, seed))
}
