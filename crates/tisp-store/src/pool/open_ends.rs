//! The load of a few plain intervals whose starts never fall. It only falls from the present on, so
//! their ends are all that matter.

use std::hint::select_unpredictable;

use tisp_core::{Segment, Tick};

use super::calendar::Calendar;
use crate::{Backend, lanes::sum_until};

/// Beyond this many, the calendar is faster.
const MOST_OPEN: usize = 32;

#[derive(Clone)]
pub struct OpenEnds {
    /// The latest start. Nothing earlier can be asked about.
    now: Tick,
    /// Unsorted, in the first `used` slots.
    ends: [Tick; MOST_OPEN],
    demands: [i64; MOST_OPEN],
    used: usize,
    /// Of all slots, ended or not.
    total_demand: i64,
    /// One whose segment had ended at the latest start.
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
    /// Whether the load over `segments` exceeds `limit`. `None` if this store cannot take them.
    #[inline(always)]
    pub fn is_above(&mut self, backend: Backend, segments: &[Segment], limit: i64) -> Option<bool> {
        let [only] = segments else { return None };
        self.now = Some(only.start()).filter(|&start| start >= self.now)?;
        let (ended_demand, ended) = match self.used {
            ..=12 => self.ended::<12>(backend),
            13..=20 => self.ended::<20>(backend),
            _ => self.ended::<MOST_OPEN>(backend),
        };
        self.free_slot = ended.trailing_zeros() as usize;
        (self.free_slot < MOST_OPEN).then_some(self.total_demand - ended_demand > limit)
    }

    /// The demand that has ended in the first `SLOTS`, and a bit for each free slot. A fixed number
    /// of them needs no loop.
    #[inline(always)]
    fn ended<const SLOTS: usize>(&self, backend: Backend) -> (i64, u64) {
        let (ends, demands) = (&self.ends[..SLOTS], &self.demands[..SLOTS]);
        let (demand, bits) =
            sum_until(backend, ends.as_chunks().0, demands.as_chunks().0, self.now);
        (demand, bits | 1 << SLOTS)
    }

    /// Adds the segment that was last asked about. With a demand of 0, its slot stays free.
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
    pub fn to_calendar(&self, backend: Backend) -> Calendar {
        let mut calendar = Calendar::new(backend);
        calendar.advance(self.now);
        for (&end, &demand) in self.ends[..self.used].iter().zip(&self.demands) {
            calendar.add(Segment::new(self.now, end).as_slice(), demand);
        }
        calendar
    }
}
