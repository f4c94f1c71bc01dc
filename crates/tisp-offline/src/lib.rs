//! The offline optimum of t-interval selection, with its certificate.
//!
//! [`solve`] restates the trace as a `Model`, settles the easy requests (`kernel`), and narrows a
//! `Bracket` on each component that is left (`search`). docs/optimum.md describes every step.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod anneal;
mod bracket;
mod budget;
mod busy_time;
mod certificate;
mod check;
mod cliques;
mod conflicts;
mod contained;
mod endpoints;
mod flow;
mod headroom;
mod intervals;
mod kernel;
mod least_capacity;
mod lp_file;
mod model;
mod pinned;
mod pricing;
mod problem;
mod reduce;
mod relaxation;
mod rows;
mod search;
mod seating;
mod shortlist;
mod single_runs;
mod solve;
mod split;

pub use check::{Violation, check};
pub use least_capacity::least_capacity;
pub use lp_file::{DemandPrecision, write_lp};
pub use problem::{Effort, Problem, Seat, Solution};
pub use solve::solve;
