//! Channels for requests whose first starts never fall, as ranges that have the same future.
//!
//! Whether a range is free for a first segment follows from two times, so a search is a scan of two
//! arrays with vectors. Ranges that one request takes become one, so their number stays bounded.

use std::ops::Range;

use tisp_core::{Segment, Tick};

use crate::{Backend, lanes::taken};

const SCAN_LANES: usize = 32;

#[derive(Clone)]
pub struct Ranges {
    /// The latest first start. Nothing earlier can be asked about.
    pub now: Tick,
    backend: Backend,
    /// For each range: the end of the last segment known to have begun …
    busy_until: Vec<Tick>,
    /// … the start of the next, or `Tick::MAX` …
    next_starts: Vec<Tick>,
    /// … and its number of channels, with the segments from that one on, latest first.
    ranges: Vec<(u64, Vec<Segment>)>,
    /// The ranges in which the last `fits` found free channels.
    found: Vec<usize>,
}

impl Ranges {
    pub fn new(count: u64, backend: Backend) -> Self {
        Self {
            now: Tick::MIN,
            backend,
            busy_until: vec![Tick::MIN],
            next_starts: vec![Tick::MAX],
            ranges: vec![(count, Vec::new())],
            found: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// Whether `demand` channels are each free for all of `segments`, which start no earlier than
    /// the last that were asked about.
    pub fn fits(&mut self, segments: &[Segment], demand: u64) -> bool {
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
                        if self.is_free(index, segments) {
                            self.found.push(index);
                            free_channels += self.ranges[index].0;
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

    /// A bit for each range from `first` on that may be free for `asked`. A next start that has passed
    /// says nothing until its range is brought up to date.
    #[inline(always)]
    fn may_be_free(&self, first: usize, asked: Segment) -> u64 {
        // The first arm needs no loop.
        match self.len() - first {
            SCAN_LANES.. => self.may_be_free_among(first, SCAN_LANES, asked),
            rest => self.may_be_free_among(first, rest, asked),
        }
    }

    #[inline(always)]
    fn may_be_free_among(&self, first: usize, count: usize, asked: Segment) -> u64 {
        let (untils, nexts) =
            (&self.busy_until[first..][..count], &self.next_starts[first..][..count]);
        !taken(self.backend, untils.as_chunks().0, nexts.as_chunks().0, asked) & ((1 << count) - 1)
    }

    #[inline(always)]
    fn is_free(&mut self, index: usize, segments: &[Segment]) -> bool {
        if self.busy_until[index] > self.now {
            return false;
        }
        if self.next_starts[index] <= self.now {
            self.update(index);
        }
        if self.next_starts[index] >= segments[segments.len() - 1].end() {
            return self.busy_until[index] <= self.now;
        }
        let future = &self.ranges[index].1;
        let meets = |asked: &Segment| {
            let place = future.partition_point(|held| held.end() > asked.start());
            place > 0 && future[place - 1].start() < asked.end()
        };
        self.busy_until[index] <= self.now && !segments.iter().any(meets)
    }

    /// Takes the segments that have begun out of a range's future.
    #[inline]
    fn update(&mut self, index: usize) {
        let future = &mut self.ranges[index].1;
        while let Some(begun) = future.pop_if(|next| next.start() <= self.now) {
            self.busy_until[index] = begun.end();
        }
        self.next_starts[index] = future.last().map_or(Tick::MAX, |next| next.start());
    }

    /// Takes the channels that `fits` has just found for the same `segments` and `demand`.
    pub fn add(&mut self, segments: &[Segment], demand: u64) {
        let last = *self.found.last().expect("`add` follows a successful `fits`");
        let spare = self.found.iter().map(|&index| self.ranges[index].0).sum::<u64>() - demand;
        if spare > 0 {
            self.ranges[last].0 -= spare;
            self.ranges.insert(last + 1, (spare, self.ranges[last].1.clone()));
            self.busy_until.insert(last + 1, self.busy_until[last]);
            self.next_starts.insert(last + 1, self.next_starts[last]);
        }
        for place in 0..self.found.len() {
            let index = self.found[place];
            self.busy_until[index] = segments[0].end();
            if segments.len() > 1 {
                let future = &mut self.ranges[index].1;
                future.extend(segments[1..].iter().rev());
                // It merges two sorted runs.
                future.sort_by(|a, b| b.cmp(a));
                self.update(index);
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
            if until(index) == until(kept) && self.ranges[index].1 == self.ranges[kept].1 {
                self.ranges[kept].0 += self.ranges[index].0;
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
        self.ranges.iter().zip(&self.busy_until).scan(0, |end, ((count, future), &until)| {
            *end += count;
            let present = Segment::new(self.now, until);
            Some((
                *end - count..*end,
                present.into_iter().chain(future.iter().rev().copied()).collect(),
            ))
        })
    }

    /// Panics unless the ranges are consistent and hold `count` channels in all.
    #[cfg(test)]
    pub fn verify(&self, count: u64) {
        assert_eq!([self.busy_until.len(), self.next_starts.len()], [self.len(); 2]);
        assert_eq!(self.futures().last().unwrap().0.end, count);
        for ((channels, held), (&next, own)) in
            self.futures().zip(self.next_starts.iter().zip(&self.ranges))
        {
            assert!(!channels.is_empty() && held.is_sorted_by(|a, b| a.end() <= b.start()));
            assert_eq!(next, own.1.last().map_or(Tick::MAX, |next| next.start()));
        }
    }
}
