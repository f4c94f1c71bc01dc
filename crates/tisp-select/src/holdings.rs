//! Who holds one resource, and the victims chosen for the request at hand.
//!
//! Choosing a victim changes nothing. Only once the request fits without them do they leave.

use std::{cmp::Reverse, collections::BinaryHeap, ops::ControlFlow};

use tisp_core::{Objective, Request, Segment, Tick, parts_before, parts_from};
use tisp_store::{Backend, IntervalIndex, LookAhead, Schedule};

use crate::{Conditions, Held, Revocation};

#[derive(Clone)]
pub(crate) struct Holdings {
    objective: Objective,
    capacity: u64,
    backend: Backend,
    /// By the ids of `index`. A free slot has no segments.
    slots: Vec<Held>,
    free: Vec<u32>,
    index: IntervalIndex,
    look_ahead: LookAhead,

    /// The schedule has forgotten what is before this.
    past: Tick,
    /// The requests that the last forgetting left.
    kept: usize,
    search: Search,
    /// The number of the request at hand.
    pub number: u64,
    pub revocations: Vec<Revocation>,
}

/// How far room has been made for the request at hand.
#[derive(Clone, Default)]
struct Search {
    victims: Vec<u32>,
    /// Without them it fits before this.
    cursor: Tick,
    /// At capacity 1: the end of the last victim's segment at the cursor.
    freed_until: Tick,
    /// In a pool: the demand of the victims over the cursor, and the later changes of that.
    freed: i64,
    changes: BinaryHeap<Reverse<(Tick, i64)>>,
    /// Those over the cursor that are no victims yet.
    candidates: Vec<u32>,
}

impl Holdings {
    pub fn new(conditions: &Conditions) -> Self {
        Self {
            objective: conditions.objective,
            capacity: conditions.capacity.units(),
            backend: conditions.backend,
            slots: Vec::new(),
            free: Vec::new(),
            index: IntervalIndex::default(),
            look_ahead: LookAhead::default(),
            past: Tick::MIN,
            kept: 0,
            search: Search { cursor: Tick::MIN, freed_until: Tick::MIN, ..Search::default() },
            number: 0,
            revocations: Vec::new(),
        }
    }

    /// The next victim for `request`, which `schedule` has just refused.
    #[inline]
    pub fn displace<K: Ord>(
        &mut self,
        request: &Request<'_>,
        schedule: &mut Schedule,
        order: impl Fn(&Held) -> K,
    ) -> Option<&Held> {
        self.find_candidates(request, schedule);
        let rank = |&&slot: &&u32| {
            let held = &self.slots[slot as usize];
            (order(held), Reverse(held.number))
        };
        let slot = *self.search.candidates.iter().min_by_key(rank)?;
        let (victim, search) = (&mut self.slots[slot as usize], &mut self.search);
        victim.is_victim = true;
        search.victims.push(slot);
        if self.capacity > 1 {
            let demand = victim.demand.cast_signed();
            for part in parts_from(&victim.segments, search.cursor) {
                search.changes.extend([(part.start(), demand), (part.end(), -demand)].map(Reverse));
            }
        }
        Some(victim)
    }

    /// Moves the cursor to the first point without room, and lists who is there.
    #[inline(never)]
    fn find_candidates(&mut self, request: &Request<'_>, schedule: &mut Schedule) {
        let Self { slots, index, search, capacity, .. } = self;
        search.candidates.clear();
        if request.demand() > *capacity {
            return;
        }
        self.backend.enable(
            #[inline(always)]
            || {
                for part in parts_from(request.segments(), search.cursor) {
                    if *capacity == 1 {
                        // The last victim may have the beginning of it.
                        let Some(part) =
                            Segment::new(part.start().max(search.freed_until), part.end())
                        else {
                            continue;
                        };
                        // The schedule is quicker to say that nobody is there.
                        if schedule.first_above(part, 0).is_none() {
                            continue;
                        }
                        let first =
                            index.search(part, |own, slot| match slots[slot as usize].is_victim {
                                true => ControlFlow::Continue(()),
                                false => ControlFlow::Break((own, slot)),
                            });
                        if let Some((own, slot)) = first {
                            (search.cursor, search.freed_until) =
                                (part.start().max(own.start()), own.end());
                            return search.candidates.push(slot);
                        }
                    } else if search.reaches_full_tick(part, request.demand(), *capacity, schedule)
                    {
                        index.for_each_over(search.cursor, |slot| search.candidates.push(slot));
                        if !search.victims.is_empty() {
                            search.candidates.retain(|&slot| !slots[slot as usize].is_victim);
                        }
                        return;
                    }
                }
                search.cursor = Tick::MAX;
            },
        );
    }

    /// Revokes the victims if that makes room for `request`, and says whether it did.
    #[inline(never)]
    pub fn revoke_for(&mut self, request: &Request<'_>, schedule: &mut Schedule) -> bool {
        if self.search.victims.is_empty() {
            return false;
        }
        self.find_candidates(request, schedule);
        if !self.search.candidates.is_empty() {
            return false;
        }
        let now = request.arrival().unwrap_or(request.start());
        let mut victims = std::mem::take(&mut self.search.victims);
        for slot in victims.drain(..) {
            // Its other segments lie anywhere, so their blocks are fetched while the index is read.
            schedule.prefetch(&self.slots[slot as usize].segments, &[]);

            let victim = self.take(slot);

            for part in parts_from(&victim.segments, self.past) {
                schedule.remove(&[part], victim.demand);
            }
            let played_ticks = parts_before(&victim.segments, now).map(Segment::length).sum();
            self.revocations.push(Revocation {
                number: victim.number,
                by: self.number,
                victim,
                played_ticks,
            });
        }
        self.search.victims = victims;
        true
    }

    /// Notes that `request` is in the schedule.
    pub fn hold(&mut self, request: &Request<'_>) {
        self.put(Held {
            segments: request.segments().into(),
            end: request.end(),
            value: self.objective.value(request),
            demand: request.demand(),
            number: self.number,
            predicted: request.predicted(),
            is_victim: false,
        });
    }

    /// Moves on to the next request.
    #[inline]
    pub fn finish_request(&mut self) {
        let search = &mut self.search;
        search.victims.drain(..).for_each(|slot| self.slots[slot as usize].is_victim = false);
        search.changes.clear();
        (search.cursor, search.freed_until, search.freed) = (Tick::MIN, Tick::MIN, 0);
        self.number += 1;
    }

    /// Cuts the request `number`, whose last segment is `last`, short at `time`.
    pub fn release(&mut self, number: u64, last: Segment, time: Tick) {
        let mut found = None;
        self.index.for_each_over(last.end() - 1, |slot| {
            found = found.or((self.slots[slot as usize].number == number).then_some(slot));
        });
        let held = self.take(found.expect("the request is held"));
        let segments: Box<[_]> = parts_before(&held.segments, time).collect();
        if let Some(last) = segments.last() {
            self.put(Held { end: last.end(), segments, ..held });
        }
    }

    /// Drops what has ended by `time`, whenever there are twice as many as were kept.
    pub fn forget_before(&mut self, time: Tick) {
        self.past = self.past.max(time);
        let held = self.slots.len() - self.free.len();
        if held <= (2 * self.kept).max(self.slots.len() / 2) {
            return;
        }
        for slot in 0..self.slots.len() {
            if self.slots[slot].end <= time && !self.slots[slot].segments.is_empty() {
                self.take(slot as u32);
            }
        }
        self.kept = self.slots.len() - self.free.len();
    }

    #[inline(never)]
    pub fn prefetch(&mut self, segments: &[Segment]) {
        self.backend.enable(
            #[inline(always)]
            || {
                for &segment in segments {
                    self.look_ahead.push(&self.index, segment, &self.slots);
                }
            },
        );
    }

    fn put(&mut self, held: Held) {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Held::default());
            self.slots.len() as u32 - 1
        });
        self.backend.enable(
            #[inline(always)]
            || {
                for &segment in &held.segments {
                    self.index.insert(segment, slot);
                }
            },
        );
        self.slots[slot as usize] = held;
    }

    fn take(&mut self, slot: u32) -> Held {
        let held = std::mem::take(&mut self.slots[slot as usize]);
        self.backend.enable(
            #[inline(always)]
            || {
                for &segment in &held.segments {
                    self.index.remove(segment, slot);
                }
            },
        );
        self.free.push(slot);
        held
    }
}

impl Search {
    /// Moves the cursor through `part` until a pool without the victims has no room for `demand`.
    #[inline(always)]
    fn reaches_full_tick(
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
