//! The load of a few plain intervals whose starts never fall. It only falls from the present on, so
//! their ends are all that matter.

use tisp_core::{Segment, Tick};

use super::calendar::Calendar;
use crate::Backend;

/// Beyond this many, the calendar is faster.
const MOST_OPEN: usize = 32;
const ALL_SLOTS: u64 = (1 << MOST_OPEN) - 1;

#[derive(Clone)]
pub struct OpenEnds {
    /// The latest start. Nothing earlier can be asked about.
    now: Tick,
    /// Unsorted, in the first `used` slots.
    ends: [Tick; MOST_OPEN],
    demands: [i64; MOST_OPEN],
    used: usize,
    /// A bit for each slot that is known to be free. An end is looked at only when room is needed.
    free: u64,
    /// The sum of the demands in the other slots.
    load: i64,
}

impl Default for OpenEnds {
    fn default() -> Self {
        Self {
            now: Tick::MIN,
            ends: [Tick::MIN; MOST_OPEN],
            demands: [0; MOST_OPEN],
            used: 0,
            free: ALL_SLOTS,
            load: 0,
        }
    }
}

impl OpenEnds {
    /// Whether the load over `segments` exceeds `limit`. `None` if this store cannot take them.
    #[inline(always)]
    pub fn is_above(&mut self, segments: &[Segment], limit: i64) -> Option<bool> {
        let [only] = segments else { return None };
        self.now = Some(only.start()).filter(|&start| start >= self.now)?;
        if self.load > limit || self.free == 0 {
            match self.used {
                ..=12 => self.sweep::<12>(),
                13..=20 => self.sweep::<20>(),
                _ => self.sweep::<MOST_OPEN>(),
            }
        }
        (self.free != 0).then_some(self.load > limit)
    }

    /// Frees what has ended. A fixed number of slots makes this vector code without a branch.
    #[inline(always)]
    fn sweep<const SLOTS: usize>(&mut self) {
        let (mut open, mut load) = (0_u64, 0);
        for slot in 0..SLOTS {
            let is_open = -i64::from(self.ends[slot] > self.now);
            open |= (1 << slot) & is_open.cast_unsigned();
            load += self.demands[slot] & is_open;
        }
        (self.free, self.load) = (ALL_SLOTS - open, load);
    }

    /// Adds the segment that was last asked about.
    #[inline(always)]
    pub fn add(&mut self, end: Tick, demand: i64) {
        let slot = self.free.trailing_zeros() as usize;
        (self.ends[slot], self.demands[slot]) = (end, demand);
        self.free &= self.free - 1;
        self.used = self.used.max(slot + 1);
        self.load += demand;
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
