//! Benchmarks of tisp beside its peers.
//!
//! Each is defined once, as a [`Contest`]. `cargo bench` hands them to criterion, and the `ratios`
//! program interleaves their implementations to give the tables of `docs/performance.md`.

mod contest;
mod families;
pub mod peers;
pub mod suite;

pub use contest::{Contest, Implementation};
pub use families::contests;
