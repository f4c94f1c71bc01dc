//! The load of a few plain intervals that come in start order.
//!
//! All that are held have begun, so the load can only fall from the present on. A new interval
//! therefore meets its highest load at its start, and the ends are all that must be kept.

use std::hint::select_unpredictable;

use tisp_core::{Segment, Tick};

use super::ring::Ring;
use crate::{Backend, scans::sum_until};

/// Beyond this many, the ring is faster.
const MOST_OPEN: usize = 32;

#[derive(Clone)]
pub struct OpenEnds {
    /// The latest start. Nothing earlier can be asked about.
    now: Tick,
    /// Unsorted, in the first `used` slots.
    ends: [Tick; MOST_OPEN],
    demands: [i64; MOST_OPEN],
    used: usize,
    /// The demand in all slots, whether their segments have ended or not.
    total_demand: i64,
    /// Where the next segment goes: a slot that is unused, or whose segment has ended.
    free_slot: usize,
}

impl Default for OpenEnds {
    fn default() -> Self {
        Self {
            now: Tick::MIN,
            ends: [Tick::MIN; MOST_OPEN],
            demands: [0; MOST_OPEN],
            used: 0,
            total_demand: 0,
            free_slot: 0,
        }
    }
}

impl OpenEnds {
    /// Moves the present to the start of `segments`, and returns the load there. `None` if this
    /// store cannot take them: they are several, they start in the past, or no slot is free.
    #[inline(always)]
    pub fn advance_to(&mut self, backend: Backend, segments: &[Segment]) -> Option<i64> {
        let [only] = segments else { return None };
        self.now = Some(only.start()).filter(|&start| start >= self.now)?;
        let (ended_demand, ended) = match self.used {
            ..=12 => self.ended::<12>(backend),
            13..=20 => self.ended::<20>(backend),
            _ => self.ended::<MOST_OPEN>(backend),
        };
        self.free_slot = ended.trailing_zeros() as usize;
        (self.free_slot < MOST_OPEN).then_some(self.total_demand - ended_demand)
    }

    /// The demand that has ended in the first `SLOTS` slots, and a bit for each free one, counting
    /// the one after them. `SLOTS` is a constant so that the scan is unrolled.
    #[inline(always)]
    fn ended<const SLOTS: usize>(&self, backend: Backend) -> (i64, u64) {
        let (ends, demands) = (&self.ends[..SLOTS], &self.demands[..SLOTS]);
        let (demand, bits) =
            sum_until(backend, ends.as_chunks().0, demands.as_chunks().0, self.now);
        (demand, bits | 1 << SLOTS)
    }

    /// Adds a segment from the present to `end`. With a demand of 0, its slot stays free.
    #[inline(always)]
    pub fn add(&mut self, end: Tick, demand: i64) {
        let end = select_unpredictable(demand == 0, Tick::MIN, end);
        self.ends[self.free_slot] = end;
        self.total_demand += demand - std::mem::replace(&mut self.demands[self.free_slot], demand);
        if self.free_slot == self.used {
            std::hint::cold_path();
            self.used += 1;
        }
    }

    #[cold]
    pub fn to_ring(&self, backend: Backend) -> Ring {
        let mut ring = Ring::new(backend);
        ring.try_advance(self.now);
        for (&end, &demand) in self.ends[..self.used].iter().zip(&self.demands) {
            ring.add(Segment::new(self.now, end).as_slice(), demand);
        }
        ring
    }
}
