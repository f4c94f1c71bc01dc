//! Synthetic traces: seeded workloads, and the adversaries of the paper's lower bounds.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod adversaries;
mod generate;
mod generators;
mod settings;

pub use adversaries::{
    ADVERSARIES, Adversary, Attack, Cell, Contradiction, Forced, FoundRequest, OVERVIEW, Score,
    Search, TABLE_1,
};
pub use generate::{generate, stream};
pub use generators::{VOD_EVENING, WORKLOADS, Workload};
