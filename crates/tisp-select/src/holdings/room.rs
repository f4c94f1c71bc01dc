//! The search for room for one request.

use std::{cmp::Reverse, collections::BinaryHeap};

use tisp_core::{Segment, Tick, parts_from};
use tisp_store::{EndTable, IntervalIndex, Schedule};

use crate::Held;

/// How far room has been made for the request at hand.
#[derive(Clone)]
pub struct Search {
    pub victims: Vec<u32>,
    /// Without them it fits before this.
    pub cursor: Tick,
    /// In a pool: the demand of the victims over the cursor, and the later changes of that.
    freed: i64,
    changes: BinaryHeap<Reverse<(Tick, i64)>>,
    /// Those over the cursor that are no victims yet.
    pub candidates: Vec<u32>,
}

impl Search {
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
    pub fn free(&mut self, victim: &Held) {
        let demand = victim.demand.cast_signed();
        for part in parts_from(&victim.segments, self.cursor) {
            self.changes.extend([(part.start(), demand), (part.end(), -demand)].map(Reverse));
        }
    }

    /// At capacity 1: moves the cursor through `part` to a request that is no victim yet, and lists it.
    #[inline(always)]
    pub fn finds_owner(
        &mut self,
        part: Segment,
        by_end: &EndTable,
        slots: &[Held],
        schedule: &mut Schedule,
    ) -> bool {
        // The last victim may have the beginning of it.
        while let Some(rest) = Segment::new(part.start().max(self.cursor), part.end())
            && let Some(mut end) = schedule.first_end(rest)
        {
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
                return true;
            }
        }
        false
    }

    /// In a pool: lists those over the cursor that are no victims yet, and says whether there are any.
    #[inline(always)]
    pub fn lists_those_over_cursor(&mut self, index: &IntervalIndex, slots: &[Held]) -> bool {
        index.for_each_over(self.cursor, |slot| self.candidates.push(slot));
        if !self.victims.is_empty() {
            self.candidates.retain(|&slot| !slots[slot as usize].is_victim);
        }
        !self.candidates.is_empty()
    }

    /// Moves the cursor through `part` until a pool without the victims has no room for `demand`.
    #[inline(always)]
    pub fn reaches_full_tick(
        &mut self,
        part: Segment,
        demand: u64,
        capacity: u64,
        schedule: &mut Schedule,
    ) -> bool {
        self.cursor = part.start();
        while self.cursor < part.end() {
            let mut until = part.end();
            while let Some(&Reverse((time, change))) = self.changes.peek() {
                if time > self.cursor {
                    until = until.min(time);
                    break;
                }
                self.changes.pop();
                self.freed += change;
            }
            let (stretch, freed) = (
                Segment::new(self.cursor, until).expect("it ends later"),
                self.freed.cast_unsigned(),
            );
            if freed < demand
                && let Some(full) = schedule.first_above(stretch, capacity - demand + freed)
            {
                self.cursor = full;
                return true;
            }
            self.cursor = until;
        }
        false
    }
}
