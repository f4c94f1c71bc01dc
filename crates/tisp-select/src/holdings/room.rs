//! The search for room for one request.

use std::{cmp::Reverse, collections::BinaryHeap};

use tisp_core::{Segment, Tick, parts_from};
use tisp_store::{EndTable, IntervalIndex, Schedule};

use crate::Held;

/// A cursor moves forward through the request at hand, and stops wherever it has no room. One of
/// the requests held there becomes a victim, and the cursor goes on. Requests are named by their
/// slots.
#[derive(Clone)]
pub struct RoomSearch {
    pub victims: Vec<u32>,
    /// Without the victims, the request has room at all times before this.
    pub cursor: Tick,
    /// In a pool: the demand of the victims over the cursor, and the later changes of that.
    freed: i64,
    changes: BinaryHeap<Reverse<(Tick, i64)>>,
    /// The requests that are in the way where the cursor stopped, and are not victims yet.
    pub candidates: Vec<u32>,
}

impl RoomSearch {
    pub fn new() -> Self {
        let (victims, changes, candidates) = Default::default();
        Self { victims, cursor: Tick::MIN, freed: 0, changes, candidates }
    }

    /// Starts again for the next request, once the victims are drained.
    #[inline]
    pub fn restart(&mut self) {
        self.changes.clear();
        (self.cursor, self.freed) = (Tick::MIN, 0);
    }

    /// Counts the demand of `victim` as free in a pool.
    #[inline]
    pub fn count_as_free(&mut self, victim: &Held) {
        let demand = victim.demand.cast_signed();
        for part in parts_from(&victim.segments, self.cursor) {
            self.changes.extend([(part.start(), demand), (part.end(), -demand)].map(Reverse));
        }
    }

    /// At capacity 1: moves the cursor through `part` to the end of the first segment in the way
    /// whose owner is not a victim yet. That owner is the only candidate.
    #[inline(always)]
    pub fn advance_to_owner(
        &mut self,
        part: Segment,
        by_end: &EndTable,
        slots: &[Held],
        schedule: &mut Schedule,
    ) {
        // The last victim may cover the beginning of `part`.
        while let Some(rest) = Segment::new(part.start().max(self.cursor), part.end())
            && let Some(mut end) = schedule.first_end(rest)
        {
            // The schedule cuts segments at the borders of its blocks, and only a true end has an
            // owner.
            let slot = loop {
                if let Some(slot) = by_end.get(end) {
                    break slot;
                }
                let next = Segment::new(end, Tick::MAX).and_then(|on| schedule.first_end(on));
                end = next.expect("a segment that is cut goes on");
            };
            self.cursor = end;
            if self.victims.is_empty() || !slots[slot as usize].is_victim {
                self.candidates.push(slot);
                return;
            }
        }
    }

    /// In a pool: lists the requests over the cursor that are not victims yet.
    #[inline(always)]
    pub fn list_candidates(&mut self, index: &IntervalIndex, slots: &[Held]) {
        index.for_each_over(self.cursor, |slot| self.candidates.push(slot));
        if !self.victims.is_empty() {
            self.candidates.retain(|&slot| !slots[slot as usize].is_victim);
        }
    }

    /// In a pool: moves the cursor to the first tick of `part` that has no room for `demand` even
    /// without the victims, or else to its end.
    #[inline(always)]
    pub fn advance_to_full_tick(
        &mut self,
        part: Segment,
        demand: u64,
        capacity: u64,
        schedule: &mut Schedule,
    ) {
        self.cursor = part.start();
        while self.cursor < part.end() {
            let until = self.catch_up_with_cursor().min(part.end());
            let stretch = Segment::new(self.cursor, until).expect("it ends later");
            let freed = self.freed.cast_unsigned();
            if freed < demand
                && let Some(full) = schedule.first_above(stretch, capacity - demand + freed)
            {
                self.cursor = full;
                return;
            }
            self.cursor = until;
        }
    }

    /// Brings `freed` up to date, and returns the time of its next change.
    #[inline(always)]
    fn catch_up_with_cursor(&mut self) -> Tick {
        while let Some(&Reverse((time, change))) = self.changes.peek() {
            if time > self.cursor {
                return time;
            }
            self.changes.pop();
            self.freed += change;
        }
        Tick::MAX
    }
}
