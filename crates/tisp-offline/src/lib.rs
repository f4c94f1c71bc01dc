//! The offline optimum of t-interval selection, with its certificate.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod bracket;
mod check;
mod headroom;
mod intervals;
mod least_capacity;
mod model;
mod problem;
mod rows;
mod solve;

pub use check::{Violation, check};
pub use least_capacity::least_capacity;
pub use problem::{Effort, Optimum, Problem, Seat};
pub use solve::solve;
