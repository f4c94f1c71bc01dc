//! Sizes past which input is refused. `docs/traces.md` states them.

use tisp_core::{Batch, message, setting};

use crate::error::{Fault, Result};

/// The longest line, quoted field or JSON object.
pub const MAX_RECORD_BYTES: usize = 64 << 20;
pub const MAX_COLUMNS: usize = 65_536;
pub const MAX_SEGMENTS_PER_REQUEST: usize = 1_000_000;
pub const MAX_RESOURCES: usize = tisp_core::MAX_RESOURCES as usize;
/// A graph becomes the square of this many segments.
pub const MAX_VERTICES: usize = 5_000;
/// How many times its size a file may unpack to. Logs shrink to between a fifth and a hundredth.
pub const MAX_UNPACKING_RATIO: u64 = 500;
/// Up to this size, any ratio is allowed.
pub const FREELY_UNPACKED_BYTES: u64 = 64 << 20;
/// The text of a sheet, or a zip archive that is not a file of its own.
pub const MAX_HELD_BYTES: u64 = 1 << 30;

#[inline(always)]
pub fn check_request(segments: usize) -> Result<()> {
    if segments <= MAX_SEGMENTS_PER_REQUEST { Ok(()) } else { Err(request_too_long()) }
}

#[inline(always)]
pub fn check_trace(segments: usize) -> Result<()> {
    if segments <= Batch::MAX_SEGMENTS { Ok(()) } else { Err(trace_too_long()) }
}

#[cold]
fn request_too_long() -> Fault {
    Fault::file(message!(
        "a request has more than {MAX_SEGMENTS_PER_REQUEST} segments, which is the limit; check \
         that ",
        setting("id"),
        " names the right column"
    ))
}

#[cold]
fn trace_too_long() -> Fault {
    Fault::file(message!(
        "the trace has more than the ",
        Batch::MAX_SEGMENTS.to_string(),
        " segments that can be held in memory; use ",
        setting("stream")
    ))
}
