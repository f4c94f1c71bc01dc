//! The changes of load in one stretch of time, unsorted.

use std::hint::select_unpredictable;

use bytemuck::{cast, cast_ref};
use tisp_core::Tick;

use crate::{
    Backend,
    scans::{Four, sum_until, sums_from},
};

/// A time, and the change of load from then on.
pub type Event = (Tick, i64);

/// The events in a cell: two vectors of times and two of changes, which fill two cache lines.
pub const SLOTS: usize = 8;

/// An unused slot has a change of 0 and a time that is not after the cell, so scans need not skip
/// it.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Cell {
    pub times: [Tick; SLOTS],
    pub changes: [i64; SLOTS],
}

impl Cell {
    pub const EMPTY: Self = Self { times: [Tick::MIN; SLOTS], changes: [0; SLOTS] };

    /// The sum of the changes up to `time`.
    #[inline(always)]
    pub fn change_until(&self, backend: Backend, time: Tick) -> i64 {
        let (times, changes) = self.in_fours();
        sum_until(backend, times, changes, time).0
    }

    /// The highest running sum of the changes at any time from `from` on, and the first such time
    /// at which the sum is above `room`. That is `Tick::MAX` if it never is.
    #[inline(always)]
    pub fn peak_from(&self, backend: Backend, from: Tick, room: i64) -> (i64, Tick) {
        let (times, changes) = self.in_fours();
        let sums: [i64; SLOTS] = cast(sums_from(backend, times, changes, from));
        let at_first = self.change_until(backend, from);
        let peak = sums.into_iter().fold(at_first, i64::max);
        if peak <= room {
            return (peak, Tick::MAX);
        } else if at_first > room {
            return (peak, from);
        }
        let time_above = |(sum, time)| select_unpredictable(sum > room, time, Tick::MAX);
        (peak, sums.into_iter().zip(self.times).map(time_above).fold(Tick::MAX, Tick::min))
    }

    #[inline(always)]
    fn in_fours(&self) -> (&[Four; 2], &[Four; 2]) {
        (cast_ref(&self.times), cast_ref(&self.changes))
    }
}

/// As [`Cell::peak_from`], for any number of events.
pub fn peak_among(mut events: Vec<Event>, from: Tick, room: i64) -> (i64, Tick) {
    events.push((from, 0));
    events.sort_unstable();
    let (mut sum, mut peak, mut first_above) = (0, i64::MIN, Tick::MAX);
    for at_once in events.chunk_by(|a, b| a.0 == b.0) {
        sum += at_once.iter().map(|event| event.1).sum::<i64>();
        let time = at_once[0].0;
        if time >= from {
            peak = peak.max(sum);
            first_above = first_above.min(if sum > room { time } else { Tick::MAX });
        }
    }
    (peak, first_above)
}
