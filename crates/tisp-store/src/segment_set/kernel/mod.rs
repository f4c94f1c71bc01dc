//! The three operations on a block's lanes that depend on the instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;

use super::{block::Block, lane::Lane};

pub trait Kernel: Copy {
    /// The number of lanes that are at most `key`, which is below `L::MAX`.
    fn rank<L: Lane, const WORDS: usize>(self, block: &Block<WORDS>, key: L) -> usize;

    /// Whether a segment holds any offset from `first` to `last`.
    fn meets<L: Lane, const WORDS: usize>(self, block: &Block<WORDS>, first: L, last: L) -> bool;

    /// Puts a segment that overlaps no other in its place. There is room for it.
    fn insert<L: Lane, const WORDS: usize>(self, block: &mut Block<WORDS>, start: L, end: L);
}

/// The safe twin of the vector code.
#[derive(Clone, Copy)]
pub struct Portable;

impl Kernel for Portable {
    #[inline(always)]
    fn rank<L: Lane, const WORDS: usize>(self, block: &Block<WORDS>, key: L) -> usize {
        block.lanes::<L>().partition_point(|&lane| lane <= key)
    }

    #[inline(always)]
    fn meets<L: Lane, const WORDS: usize>(self, block: &Block<WORDS>, first: L, last: L) -> bool {
        let next_start = self.rank(block, first) & !1;
        block.lanes::<L>().get(next_start).is_some_and(|&start| start <= last)
    }

    #[inline(always)]
    fn insert<L: Lane, const WORDS: usize>(self, block: &mut Block<WORDS>, start: L, end: L) {
        let at = self.rank(block, start);
        let lanes = &mut block.lanes_mut::<L>()[at..];
        lanes.copy_within(..lanes.len() - 2, 2);
        (lanes[0], lanes[1]) = (start, end);
    }
}

/// Evaluates `$body` with `$kernel` as the kernel of `$backend`.
macro_rules! with_kernel {
    ($backend:expr, $kernel:ident => $body:expr) => {
        match $backend {
            #[cfg(target_arch = "x86_64")]
            $crate::Backend::Avx2($kernel) => $kernel.enable(
                #[inline(always)]
                || $body,
            ),
            $crate::Backend::Portable => {
                let $kernel = $crate::segment_set::kernel::Portable;
                $body
            }
        }
    };
}
pub(super) use with_kernel;
