//! Saved results of tisp, their comparison and their rendering. It measures nothing.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface. The JSON
//! that these types give is one too: a key may be added, with a default, but none may change. A
//! type that is renamed keeps its name in the schema, which other schemas may refer to.

mod amount;
pub mod bench;
pub mod bounds;
pub mod compare;
mod dates;
mod doubts;
pub mod html;
mod json;
mod latency;
pub mod load;
mod model;
pub mod opt;
pub mod picture;
pub mod plan;
mod reading;
pub mod run;
mod saved;
mod saved_message;
pub mod stats;
pub mod sweep;
pub mod text;
mod trace_summary;

pub use amount::{Amount, Bracket, Interval};
pub use doubts::Doubt;
pub use latency::{Latency, encode_histogram, hgrm};
pub use model::Model;
pub use saved::{Body, Provenance, Saved};
pub use saved_message::SavedMessage;
pub use trace_summary::TraceSummary;
