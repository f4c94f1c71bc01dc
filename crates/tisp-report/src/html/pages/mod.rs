//! One module for each kind of result.

pub mod bench;
pub mod bounds;
pub mod compare;
mod latency;
mod load;
pub mod opt;
mod picture;
pub mod plan;
pub mod run;
pub mod stats;
pub mod sweep;
