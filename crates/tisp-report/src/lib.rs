//! Saved results of tisp, their comparison and their rendering. It measures nothing.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface. The JSON
//! that these types give is one too: a key may be added, with a default, but none may change.

mod amount;
pub mod bench;
pub mod bounds;
pub mod compare;
#[cfg(feature = "histograms")]
mod histogram_text;
#[cfg(feature = "html")]
pub mod html;
#[cfg(feature = "json")]
mod json;
mod latency;
pub mod load;
mod model;
pub mod opt;
pub mod picture;
pub mod plan;
pub mod run;
mod saved;
pub mod stats;
pub mod sweep;
pub mod text;
mod trace_summary;

pub use amount::{Amount, Bracket, Interval};
#[cfg(feature = "histograms")]
pub use histogram_text::{encode_histogram, hgrm};
#[cfg(feature = "json")]
pub use json::LoadError;
pub use latency::Latency;
pub use model::Model;
pub use saved::{Body, Provenance, Saved};
pub use trace_summary::*;
