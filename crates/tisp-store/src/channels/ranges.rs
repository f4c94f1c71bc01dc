//! Channels for requests whose first starts never fall, so that only the future of a channel
//! matters.
//!
//! Neighbouring channels with the same future are stored once, as a range, so a demand of millions
//! costs what a demand of 1 does. Two times rule out most ranges for a request, so a search is
//! mostly a vector scan of two arrays.

use std::ops::Range;

use tisp_core::{Segment, Tick};

use crate::{Backend, scans::busy_during};

/// The ranges that are scanned before their candidates are looked at.
const SCAN_LANES: usize = 32;

/// Neighbouring channels that hold the same segments from the present on.
#[derive(Clone)]
struct ChannelRange {
    channels: u64,
    /// The segments that had not begun when it was last refreshed, latest first.
    future: Vec<Segment>,
}

/// The three vectors have an entry for each range, in order of channel.
#[derive(Clone)]
pub struct Ranges {
    /// The latest first start. Nothing earlier can be asked about.
    pub now: Tick,
    backend: Backend,
    /// The end of the last segment that is known to have begun.
    busy_until: Vec<Tick>,
    /// The earliest start in the range's `future`, or `Tick::MAX`.
    next_starts: Vec<Tick>,
    ranges: Vec<ChannelRange>,
    /// The ranges in which the last `find_free` found free channels.
    found: Vec<usize>,
}

impl Ranges {
    pub fn new(count: u64, backend: Backend) -> Self {
        Self {
            now: Tick::MIN,
            backend,
            busy_until: vec![Tick::MIN],
            next_starts: vec![Tick::MAX],
            ranges: vec![ChannelRange { channels: count, future: Vec::new() }],
            found: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// As [`Channels::find_free`](super::Channels::find_free). It moves the present to the start of
    /// `segments`, which must not be in the past.
    pub fn find_free(&mut self, segments: &[Segment], demand: u64) -> bool {
        self.now = segments[0].start();
        self.found.clear();
        self.backend.enable(
            #[inline(always)]
            || {
                let mut free_channels = 0;
                for first in (0..self.len()).step_by(SCAN_LANES) {
                    let mut candidates = self.may_be_free(first, segments[0]);
                    while candidates != 0 {
                        let index = first + candidates.trailing_zeros() as usize;
                        candidates &= candidates - 1;
                        if self.refresh_and_check(index, segments) {
                            self.found.push(index);
                            free_channels += self.ranges[index].channels;
                            if free_channels >= demand {
                                return true;
                            }
                        }
                    }
                }
                false
            },
        )
    }

    /// A bit for each range from `first` on that may be free for `asked`. That includes any range
    /// whose next start has passed, since nothing is known of it until it is refreshed.
    #[inline(always)]
    fn may_be_free(&self, first: usize, asked: Segment) -> u64 {
        // With a constant count, the scan is unrolled.
        match self.len() - first {
            SCAN_LANES.. => self.may_be_free_among(first, SCAN_LANES, asked),
            rest => self.may_be_free_among(first, rest, asked),
        }
    }

    #[inline(always)]
    fn may_be_free_among(&self, first: usize, count: usize, asked: Segment) -> u64 {
        let (busy_until, next_starts) =
            (&self.busy_until[first..][..count], &self.next_starts[first..][..count]);
        !busy_during(self.backend, busy_until.as_chunks().0, next_starts.as_chunks().0, asked)
            & ((1 << count) - 1)
    }

    /// Refreshes a range if it is out of date, and says whether it is free for all of `segments`.
    #[inline(always)]
    fn refresh_and_check(&mut self, index: usize, segments: &[Segment]) -> bool {
        if self.busy_until[index] > self.now {
            return false;
        }
        if self.next_starts[index] <= self.now {
            self.refresh(index);
        }
        if self.next_starts[index] >= segments[segments.len() - 1].end() {
            return self.busy_until[index] <= self.now;
        }
        let future = &self.ranges[index].future;
        let meets = |asked: &Segment| {
            let place = future.partition_point(|held| held.end() > asked.start());
            place > 0 && future[place - 1].start() < asked.end()
        };
        self.busy_until[index] <= self.now && !segments.iter().any(meets)
    }

    /// Takes the segments that have begun out of a range's future.
    #[inline]
    fn refresh(&mut self, index: usize) {
        let future = &mut self.ranges[index].future;
        while let Some(begun) = future.pop_if(|next| next.start() <= self.now) {
            self.busy_until[index] = begun.end();
        }
        self.next_starts[index] = future.last().map_or(Tick::MAX, |next| next.start());
    }

    /// Takes the channels that `find_free` has just found for the same `segments` and `demand`.
    pub fn add(&mut self, segments: &[Segment], demand: u64) {
        let last = *self.found.last().expect("`add` follows a successful `find_free`");
        let spare =
            self.found.iter().map(|&index| self.ranges[index].channels).sum::<u64>() - demand;
        if spare > 0 {
            // The channels of the last range that are not needed become a range of their own.
            self.ranges[last].channels -= spare;
            self.ranges
                .insert(last + 1, ChannelRange { channels: spare, ..self.ranges[last].clone() });
            self.busy_until.insert(last + 1, self.busy_until[last]);
            self.next_starts.insert(last + 1, self.next_starts[last]);
        }
        for place in 0..self.found.len() {
            let index = self.found[place];
            self.busy_until[index] = segments[0].end();
            if segments.len() > 1 {
                let future = &mut self.ranges[index].future;
                future.extend(segments[1..].iter().rev());
                // The stable sort finds the two sorted runs, and merges them in linear time.
                future.sort_by(|a, b| b.cmp(a));
                self.refresh(index);
            }
        }
        if self.found.len() > 1 {
            self.join_neighbours(self.found[0]);
        }
        self.found.clear();
    }

    /// Makes one range of any neighbours from `first` on that have the same future.
    fn join_neighbours(&mut self, first: usize) {
        let mut kept = first;
        for index in first + 1..self.len() {
            let until = |index: usize| self.busy_until[index].max(self.now);
            if until(index) == until(kept) && self.ranges[index].future == self.ranges[kept].future
            {
                self.ranges[kept].channels += self.ranges[index].channels;
            } else {
                kept += 1;
                self.busy_until[kept] = self.busy_until[index];
                self.next_starts[kept] = self.next_starts[index];
                self.ranges.swap(kept, index);
            }
        }
        self.busy_until.truncate(kept + 1);
        self.next_starts.truncate(kept + 1);
        self.ranges.truncate(kept + 1);
    }

    /// The channels of each range, with the segments that they hold from the present on.
    pub fn futures(&self) -> impl Iterator<Item = (Range<u64>, Vec<Segment>)> {
        self.ranges.iter().zip(&self.busy_until).scan(0, |end, (range, &until)| {
            *end += range.channels;
            let present = Segment::new(self.now, until);
            let held = present.into_iter().chain(range.future.iter().rev().copied());
            Some((*end - range.channels..*end, held.collect()))
        })
    }

    /// Panics unless the ranges are consistent and hold `count` channels in all.
    #[cfg(test)]
    pub fn verify(&self, count: u64) {
        assert_eq!([self.busy_until.len(), self.next_starts.len()], [self.len(); 2]);
        assert_eq!(self.futures().last().unwrap().0.end, count);
        for ((channels, held), (&next, range)) in
            self.futures().zip(self.next_starts.iter().zip(&self.ranges))
        {
            assert!(!channels.is_empty() && held.is_sorted_by(|a, b| a.end() <= b.start()));
            assert_eq!(next, range.future.last().map_or(Tick::MAX, |next| next.start()));
        }
    }
}
