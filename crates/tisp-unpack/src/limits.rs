//! Sizes past which input is refused. `docs/traces.md` states them.

/// Logs shrink to between a fifth and a hundredth of their size.
pub const MAX_UNPACKING_RATIO: u64 = 500;
/// Up to here, any ratio is allowed.
pub const FREELY_UNPACKED_BYTES: u64 = 64 << 20;
/// A sheet's text, or a zip archive that is not a file of its own.
#[cfg(feature = "archives")]
pub const MAX_HELD_BYTES: u64 = 1 << 30;
