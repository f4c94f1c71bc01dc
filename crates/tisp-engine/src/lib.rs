//! The queues, workers, trials and capacity search of tisp. It returns data and prints nothing.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod clock;
mod error;
mod estimate;
mod explain;
mod meter;
mod observer;
mod pipeline;
pub mod plan;
mod replay;
mod stream;
mod trials;
mod watch;

pub use clock::{clock_age, clock_overhead_ns};
pub use error::{RunError, guarded};
pub use estimate::Estimate;
pub use explain::{Explainer, Fate};
pub use meter::{Latencies, Timing};
pub use observer::{Observer, Unobserved};
pub use pipeline::{Job, Outcome, Piece, Pipeline, Tally};
pub use replay::Replay;
pub use stream::{Feed, Feeder, Streamed, feed};
pub use trials::{Expectation, expect};
pub use watch::Watch;
