//! `.tisp`: finished requests, for replay at memory speed.
//!
//! After [`MAGIC`] and a 32-bit version come frames. A frame is a 32-bit length, that many bytes,
//! and their XXH3 hash, seeded with the frame's number. All integers are little-endian.
//!
//! - Frame 0 has the counts of requests and segments, the time kind, the three counts of decimal
//!   places, and the resource names.
//! - Each later frame has some thousands of requests, as the columns of [`Block`] and then ids.
//!
//! Version 2 adds the column of predicted bits. A trace without any is written as version 1.

mod packed;
mod read;
mod write;

pub use read::Reader;
use tisp_core::TimeKind;
pub use write::write;

/// The first byte is not text, and the line end shows up a transfer that changed line ends.
pub const MAGIC: &[u8; 8] = b"\x89TISP\r\n\0";
const VERSION: u32 = 2;
const MAX_FRAME_BYTES: usize = 1 << 28;
/// Few enough that a block's columns stay in the second-level cache.
const BLOCK_REQUESTS: usize = 4096;
/// A block ends early once it has this many segments, or bytes of ids.
const BLOCK_SEGMENTS: usize = 8192;
const BLOCK_ID_BYTES: usize = 1 << 20;
/// By their number in a file.
const TIME_KINDS: [TimeKind; 3] = [TimeKind::Plain, TimeKind::Seconds, TimeKind::Clock];

/// How a block holds its ids.
const IDS_COUNTING: u64 = 0;
const IDS_NUMBERS: u64 = 1;
const IDS_TEXT: u64 = 2;

/// The columns of a frame. Those of a trace without such a value are empty.
#[derive(Default)]
struct Block {
    // One for each request.
    segment_counts: Vec<u64>,
    arrivals: Vec<u64>,
    weights: Vec<u64>,
    demands: Vec<u64>,
    resources: Vec<u64>,
    // One for each segment.
    starts: Vec<u64>,
    lengths: Vec<u64>,
    // One for each request, from version 2 on.
    predictions: Vec<u64>,
}

impl Block {
    /// The columns that have a value for each request, or none at all.
    fn optional_columns(&self) -> [&[u64]; 5] {
        [&self.arrivals, &self.weights, &self.demands, &self.resources, &self.predictions]
    }

    /// In the order stored.
    fn columns(&mut self, version: u32) -> impl Iterator<Item = &mut Vec<u64>> {
        let Self {
            segment_counts,
            arrivals,
            weights,
            demands,
            resources,
            starts,
            lengths,
            predictions,
        } = self;
        [segment_counts, arrivals, weights, demands, resources, starts, lengths]
            .into_iter()
            .chain((version >= 2).then_some(predictions))
    }
}

/// Maps ticks to unsigned integers in the same order, so that close ones pack well.
const SIGN_BIT: u64 = 1 << 63;
