//! Sizes past which input is refused. `docs/traces.md` states them.

use tisp_core::Batch;

use crate::error::{Fault, Result};

/// The longest line, quoted field or JSON object.
pub const MAX_RECORD_BYTES: usize = 64 << 20;
pub const MAX_COLUMNS: usize = 65_536;
pub const MAX_SEGMENTS_PER_REQUEST: usize = 1_000_000;
pub const MAX_RESOURCES: usize = 1_000_000;
/// A graph becomes the square of this many segments.
pub const MAX_VERTICES: usize = 5_000;

#[inline]
pub fn check_request(segments: usize) -> Result<()> {
    if segments <= MAX_SEGMENTS_PER_REQUEST {
        return Ok(());
    }
    Err(Fault::file(format!(
        "a request has more than {MAX_SEGMENTS_PER_REQUEST} segments, which is the limit; check \
         that ‹id› names the right column"
    )))
}

#[inline]
pub fn check_trace(segments: usize) -> Result<()> {
    if segments <= Batch::MAX_SEGMENTS {
        return Ok(());
    }
    Err(Fault::file(format!(
        "the trace has more than the {} segments that can be held in memory; use ‹stream›",
        Batch::MAX_SEGMENTS
    )))
}
