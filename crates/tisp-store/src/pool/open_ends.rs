//! The load of a few plain intervals whose starts never fall. It only falls from the present on, so
//! their ends are all that matter.

use tisp_core::{Segment, Tick};

use super::{calendar::Calendar, cell::Event};
use crate::Backend;

/// Beyond this many, the calendar is faster.
const MOST_OPEN: usize = u32::BITS as usize;

#[derive(Clone)]
pub struct OpenEnds {
    /// The latest start. Nothing earlier can be asked about.
    now: Tick,
    /// Ends with their demands, unsorted, in the first `used` slots.
    ends: [Event; MOST_OPEN],
    used: usize,
    /// A bit for each slot that is known to be free. An end is looked at only when room is needed.
    free: u32,
    /// The sum of the demands in the other slots.
    load: i64,
}

impl Default for OpenEnds {
    fn default() -> Self {
        Self { now: Tick::MIN, ends: [(0, 0); MOST_OPEN], used: 0, free: u32::MAX, load: 0 }
    }
}

impl OpenEnds {
    /// Whether the load over `segments` exceeds `limit`. `None` if this store cannot take them.
    #[inline(always)]
    pub fn is_above(&mut self, segments: &[Segment], limit: i64) -> Option<bool> {
        let [only] = segments else { return None };
        self.now = Some(only.start()).filter(|&start| start >= self.now)?;
        if self.load > limit || self.free == 0 {
            let (mut open, mut load) = (0_u32, 0);
            for &(end, demand) in self.ends[..self.used].iter().rev() {
                open = 2 * open + u32::from(end > self.now);
                load += demand & -i64::from(end > self.now);
            }
            (self.free, self.load) = (!open, load);
        }
        (self.free != 0).then_some(self.load > limit)
    }

    /// Adds the segment that was last asked about.
    #[inline(always)]
    pub fn add(&mut self, end: Tick, demand: i64) {
        let slot = self.free.trailing_zeros() as usize;
        self.ends[slot] = (end, demand);
        self.free &= self.free - 1;
        self.used = self.used.max(slot + 1);
        self.load += demand;
    }

    #[cold]
    pub fn to_calendar(&self, backend: Backend) -> Calendar {
        let mut calendar = Calendar::new(backend);
        calendar.advance(self.now);
        for &(end, demand) in &self.ends[..self.used] {
            calendar.add(Segment::new(self.now, end).as_slice(), demand);
        }
        calendar
    }
}
