//! The three operations on a block's lanes that depend on the instruction set.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;

use super::{block::Block, lane::Lane};
use crate::{Backend, backend::dispatch};

/// The number of lanes that are at most `key`, which is below `L::MAX`.
#[inline(always)]
pub fn rank<L: Lane, const WORDS: usize>(backend: Backend, block: &Block<WORDS>, key: L) -> usize {
    dispatch!(backend, rank(block, key))
}

/// Whether a segment holds any offset from `first` to `last`.
#[inline(always)]
pub fn meets<L: Lane, const WORDS: usize>(
    backend: Backend,
    block: &Block<WORDS>,
    first: L,
    last: L,
) -> bool {
    dispatch!(backend, meets(block, first, last))
}

/// Puts a segment that overlaps no other in its place. There is room for it.
#[inline(always)]
pub fn insert<L: Lane, const WORDS: usize>(
    backend: Backend,
    block: &mut Block<WORDS>,
    start: L,
    end: L,
) {
    dispatch!(backend, insert(block, start, end));
}
