//! Where tisp keeps segments: blocked sorted vectors, pools, channels and interval trees.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod arena;
mod backend;
mod channels;
mod end_table;
mod interval_index;
pub mod interval_tree;
mod load_profile;
mod pool;
mod scans;
mod schedule;
mod segment_set;

pub use backend::Backend;
pub use end_table::EndTable;
pub use interval_index::IntervalIndex;
pub use schedule::Schedule;
pub use segment_set::SegmentSet;
