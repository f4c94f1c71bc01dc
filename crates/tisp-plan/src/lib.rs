//! The capacity planner: how much capacity serves a share of some traffic.
//!
//! [`Traffic`] is a log with the [`Goal`] to meet, and a [`Server`] is a rule that admits or refuses
//! each request. The [`Planner`] replays the traffic on a server at one capacity after another, until
//! it has the least that meets the goal. [`Growth`] draws other traffic like the log's.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod erlang;
mod error;
mod growth;
mod hindsight;
mod search;
mod server;
mod service;
mod target;
mod traffic;

pub use self::{
    erlang::ErlangEstimate,
    error::PlanError,
    growth::Growth,
    search::{Comparison, Need, Planner, Size, Sizing, resamples},
    server::{Pauses, REACH_IN_PEAKS, Served, Server},
    service::{Group, Service},
    target::Target,
    traffic::{Goal, Traffic},
};
