//! A short sorted vector of the segments within one range of time.

use tisp_core::Tick;

use super::{
    kernel,
    lane::{Lane, with_lane},
};
use crate::{
    Backend,
    backend::{Cache, prefetch_into},
};

/// The segments within `[low, high)`, as sorted pairs of lanes: start, end, start, end …
///
/// The shorter the range, the narrower the lanes, and the more segments fit. `WORDS + 2` is a
/// multiple of 8, so that a block fills whole cache lines.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Block<const WORDS: usize> {
    pub low: Tick,
    pub high: Tick,
    words: [i64; WORDS],
}

/// The block has no room for another segment, and is unchanged.
pub struct Full;

/// The most starts and ends in a block of any size in use.
pub const MAX_BOUNDS: usize = 88;

impl<const WORDS: usize> Block<WORDS> {
    /// `bounds` are sorted starts and ends. The first and the last are cut to the range.
    #[inline(always)]
    pub fn new(low: Tick, high: Tick, bounds: &[Tick]) -> Self {
        const { assert!((WORDS + 2).is_multiple_of(8) && WORDS * 4 <= MAX_BOUNDS) };
        let mut block = Self { low, high, words: [0; WORDS] };
        with_lane!(block.span(), L => {
            let lanes = block.lanes_mut::<L>();
            lanes.fill(L::MAX);
            for (lane, bound) in lanes[..bounds.len()].iter_mut().zip(bounds) {
                *lane = L::from_offset(bound.wrapping_sub(low).cast_unsigned());
            }
            if let [first, .., last] = bounds {
                lanes[0] = L::from_offset(low.max(*first).abs_diff(low));
                lanes[bounds.len() - 1] = L::from_offset(high.min(*last).abs_diff(low));
            }
        });
        block
    }

    /// The starts and ends as ticks.
    #[inline(always)]
    pub fn bounds<'a>(&self, buffer: &'a mut [Tick; MAX_BOUNDS]) -> &'a [Tick] {
        with_lane!(self.span(), L => {
            let lanes = self.lanes::<L>();
            for (bound, lane) in buffer.iter_mut().zip(lanes) {
                *bound = self.low.wrapping_add_unsigned(lane.offset());
            }
            let (pairs, _) = lanes.as_chunks();
            &buffer[..2 * pairs.partition_point(|&[start, _]| start != L::MAX)]
        })
    }

    /// Whether a segment overlaps `[start, end)`, which lies within the range.
    #[inline(always)]
    pub fn meets(&self, backend: Backend, start: Tick, end: Tick) -> bool {
        debug_assert!(self.contains(start, end));
        with_lane!(self.span(), L => {
            kernel::meets::<L, WORDS>(backend, self, self.lane(start), self.lane(end - 1))
        })
    }

    /// The end of the first segment that overlaps `[start, end)`, which lies within the range.
    #[inline(always)]
    pub fn first_end(&self, backend: Backend, start: Tick, end: Tick) -> Option<Tick> {
        with_lane!(self.span(), L => {
            let at = kernel::rank::<L, WORDS>(backend, self, self.lane(start)) & !1;
            let &[first, last] = self.lanes::<L>()[at..].first_chunk()?;
            (first < self.lane(end)).then(|| self.low.wrapping_add_unsigned(last.offset()))
        })
    }

    /// Adds `[start, end)`, which lies within the range and overlaps no segment.
    #[inline(always)]
    pub fn insert(&mut self, backend: Backend, start: Tick, end: Tick) -> Result<(), Full> {
        debug_assert!(!self.meets(backend, start, end), "an inserted segment is free");
        with_lane!(self.span(), L => self.insert_lanes::<L>(backend, self.lane(start), self.lane(end)))
    }

    /// Adds `[start, end)`, which lies within the range, and says if it joined other segments.
    #[inline(always)]
    pub fn cover(&mut self, backend: Backend, start: Tick, end: Tick) -> Result<bool, Full> {
        debug_assert!(self.contains(start, end));
        with_lane!(self.span(), L => {
            let (first, last) = (self.lane::<L>(start), self.lane(end - 1));
            if !kernel::meets(backend, self, first, last) {
                return self.insert_lanes(backend, first, self.lane(end)).map(|()| false);
            }
            // The lanes of the segments that overlap begin here.
            let from = kernel::rank(backend, self, first) & !1;
            let lanes = self.lanes_mut::<L>();
            lanes[from] = first.min(lanes[from]);
            if lanes[from + 1] <= last {
                self.extend::<L>(from, end);
            }
            Ok(true)
        })
    }

    /// Makes the segment at lane `from` reach `end`, and joins those that it then overlaps.
    #[inline(always)]
    fn extend<L: Lane>(&mut self, from: usize, end: Tick) {
        let (end, lanes) = (self.lane::<L>(end), self.lanes_mut::<L>());
        lanes[from + 1] = end;
        if lanes.get(from + 2).is_some_and(|&next| next < end) {
            join_following(&mut lanes[from + 1..]);
        }
    }

    /// Takes out `[start, end)`, which lies within one segment.
    #[inline(always)]
    pub fn remove(&mut self, backend: Backend, start: Tick, end: Tick) -> Result<(), Full> {
        with_lane!(self.span(), L => {
            let at = kernel::rank::<L, WORDS>(backend, self, self.lane(start)) & !1;
            let (start, end): (L, L) = (self.lane(start), self.lane(end));
            let lanes = self.lanes_mut::<L>();
            let (count, first, last) = (lanes.len(), lanes[at], lanes[at + 1]);
            debug_assert!(first <= start && end <= last, "a removed segment is in the set");
            // Whether a part of the segment stays before, and after, what is taken out.
            match (first < start, end < last) {
                (false, false) => {
                    lanes.copy_within(at + 2.., at);
                    lanes[count - 2..].fill(L::MAX);
                }
                (false, true) => lanes[at] = end,
                (true, false) => lanes[at + 1] = start,
                (true, true) if lanes[count - 2] != L::MAX => return Err(Full),
                (true, true) => {
                    lanes[at + 1] = start;
                    return self.insert_lanes(backend, end, last);
                }
            }
            Ok(())
        })
    }

    #[inline(always)]
    pub fn prefetch(&self, cache: Cache) {
        // The first cache line holds the range and six words, and each other one eight.
        prefetch_into(cache, &self.low);
        for line in 1..(WORDS + 2) / 8 {
            prefetch_into(cache, &self.words[8 * line - 2]);
        }
    }

    #[inline(always)]
    pub fn lanes<L: Lane>(&self) -> &[L] {
        bytemuck::cast_slice(&self.words)
    }

    #[inline(always)]
    pub fn lanes_mut<L: Lane>(&mut self) -> &mut [L] {
        bytemuck::cast_slice_mut(&mut self.words)
    }

    #[inline(always)]
    fn insert_lanes<L: Lane>(&mut self, backend: Backend, start: L, end: L) -> Result<(), Full> {
        let lanes = self.lanes::<L>();
        if lanes[lanes.len() - 2] != L::MAX {
            return Err(Full);
        }
        kernel::insert(backend, self, start, end);
        Ok(())
    }

    /// Panics unless the lanes are disjoint segments within the range, in order, and then padding.
    #[cfg(test)]
    pub fn verify(&self) {
        assert!(self.low < self.high, "a block in use has a range");
        with_lane!(self.span(), L => {
            let lanes = self.lanes::<L>();
            assert!(lanes.is_sorted(), "segments are in order and disjoint, with padding last");
            for &[start, end] in lanes.as_chunks().0 {
                let is_segment = start < end && end.offset() <= self.span();
                assert!(is_segment || start == L::MAX, "a segment has a length and is in range");
            }
        });
    }

    #[inline(always)]
    fn contains(&self, start: Tick, end: Tick) -> bool {
        self.low <= start && start < end && end <= self.high
    }

    #[inline(always)]
    fn span(&self) -> u64 {
        self.high.wrapping_sub(self.low).cast_unsigned()
    }

    /// `time` as a lane of this block.
    #[inline(always)]
    fn lane<L: Lane>(&self, time: Tick) -> L {
        L::from_offset(time.wrapping_sub(self.low).cast_unsigned())
    }
}

/// Joins a segment with all the following ones that it overlaps. `lanes` begin with its end.
#[inline(never)]
fn join_following<L: Lane>(lanes: &mut [L]) {
    let end = lanes[0];
    let joined = 2 * lanes[1..].iter().step_by(2).take_while(|&&start| start < end).count();
    lanes[0] = end.max(lanes[joined]);
    lanes.copy_within(joined + 1.., 1);
    let used = lanes.len() - joined;
    lanes[used..].fill(L::MAX);
}
