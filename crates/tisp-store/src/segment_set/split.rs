//! Where a full block is cut in two.

use tisp_core::Tick;

use super::block::{Block, MAX_BOUNDS};

/// Halves `block`, in which a segment starting at `incoming` found no room. Each half has room.
#[inline(always)]
pub fn split<const WORDS: usize>(block: &Block<WORDS>, incoming: Tick) -> [Block<WORDS>; 2] {
    let mut buffer = [0; MAX_BOUNDS];
    let bounds = block.bounds(&mut buffer);
    let count = bounds.len() / 2;
    let quarter = count.div_ceil(4);
    let is_late = incoming >= bounds[count];
    // How many segments stay on the left. Input in time order never comes back to a block that it
    // has left, so an outer block keeps its inner half fuller.
    let (fewest, most) = match (block.low, block.high) {
        (_, Tick::MAX) if is_late => (count - quarter, count - 1),
        (Tick::MIN, _) if !is_late => (1, quarter),
        _ => (quarter, count - quarter),
    };
    let boundary = roundest(bounds[2 * fewest - 1], bounds[2 * most]);
    // A segment across the boundary goes to both sides, and is cut there.
    let left_end = bounds.partition_point(|&bound| bound < boundary).next_multiple_of(2);
    let right_start = bounds.partition_point(|&bound| bound <= boundary) & !1;
    [
        Block::new(block.low, boundary, &bounds[..left_end]),
        Block::new(boundary, block.high, &bounds[right_start..]),
    ]
}

/// The time in `from..=to` with the most trailing zero bits, which is likeliest to begin a cell of
/// the hints.
fn roundest(from: Tick, to: Tick) -> Tick {
    match ((from - 1) ^ to).cast_unsigned().ilog2() {
        63 => 0,
        highest_differing_bit => to >> highest_differing_bit << highest_differing_bit,
    }
}
