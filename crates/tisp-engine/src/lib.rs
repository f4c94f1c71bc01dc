//! The queues, workers and trials of tisp. It returns data and prints nothing.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod by_resource;
mod calendar;
mod clock;
mod dice;
mod error;
mod estimate;
mod explain;
pub mod ingest;
mod ledger;
mod meter;
mod observer;
mod pipeline;
pub mod predictions;
mod profile;
mod replay;
mod slices;
mod stream;
mod tally;
mod timeline;

pub use by_resource::{ResourceRequests, by_resource, on_one_resource};
pub use calendar::Calendar;
pub use clock::{clock_age, clock_overhead_ns};
pub use dice::Dice;
pub use error::{RunError, guarded};
pub use estimate::{Estimate, Estimator, Expectation, StreamEstimator, expect};
pub use explain::{Explainer, Fate};
pub use ledger::Ledger;
pub use meter::{Latencies, Timing};
pub use observer::{Observer, Unobserved};
pub use pipeline::{Job, Outcome, Piece, Pipeline};
pub use profile::{Week, count_lengths, median_length, percentile_95};
pub use replay::Replay;
pub use slices::{Level, Slices, levels};
pub use stream::{Feed, Feeder, Streamed, feed};
pub use tally::Tally;
pub use timeline::{Event, Peak, Timeline, Timelines};
