//! The kernel in safe scalar code, for any processor.

use super::{Block, Lane};

// On x86-64 these are only fallbacks, and inlining them would enlarge the loops that use AVX2.
#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
pub fn rank<L: Lane, const WORDS: usize>(block: &Block<WORDS>, key: L) -> usize {
    block.lanes::<L>().partition_point(|&lane| lane <= key)
}

#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
pub fn meets<L: Lane, const WORDS: usize>(block: &Block<WORDS>, first: L, last: L) -> bool {
    let next_start = rank(block, first) & !1;
    block.lanes::<L>().get(next_start).is_some_and(|&start| start <= last)
}

#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
pub fn insert<L: Lane, const WORDS: usize>(block: &mut Block<WORDS>, start: L, end: L) {
    let at = rank(block, start);
    let lanes = &mut block.lanes_mut::<L>()[at..];
    lanes.copy_within(..lanes.len() - 2, 2);
    (lanes[0], lanes[1]) = (start, end);
}
