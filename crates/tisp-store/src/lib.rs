//! Where tisp keeps segments: blocked sorted vectors, a load profile and an interval tree.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod backend;
pub mod channels;
pub mod interval_tree;
pub mod load_profile;
mod schedule;
mod segment_set;

pub use backend::Backend;
pub use schedule::Schedule;
pub use segment_set::SegmentSet;
