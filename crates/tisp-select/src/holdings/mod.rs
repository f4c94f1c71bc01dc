//! Who holds one resource, and the victims chosen for the request at hand.
//!
//! A *victim* is a held request that would be revoked to make room. Choosing one changes nothing:
//! the victims leave only once the new request is accepted, and fits without them.

mod owners;
mod room;

use std::cmp::Reverse;

use smallvec::SmallVec;
use tisp_core::{Objective, Request, Segment, Tick, parts_before, parts_from};
use tisp_store::{Backend, Schedule};

use self::{owners::Owners, room::RoomSearch};
use crate::{Conditions, Held, Revocation};

#[derive(Clone)]
pub(crate) struct Holdings {
    objective: Objective,
    capacity: u64,
    backend: Backend,
    /// A free slot has no segments.
    slots: Vec<Held>,
    free_slots: Vec<u32>,
    owners: Owners,
    /// The schedule has forgotten what is before this.
    past: Tick,
    /// How many requests were still held after the last sweep for those that have ended.
    held_after_sweep: usize,
    search: RoomSearch,
    /// The number of the request at hand.
    pub number: u64,
    pub revocations: Vec<Revocation>,
}

impl Holdings {
    pub fn new(conditions: &Conditions) -> Self {
        Self {
            objective: conditions.objective,
            capacity: conditions.capacity.units(),
            backend: conditions.backend,
            slots: Vec::new(),
            free_slots: Vec::new(),
            owners: Owners::new(conditions.capacity.units()),
            past: Tick::MIN,
            held_after_sweep: 0,
            search: RoomSearch::new(),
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
            search.count_as_free(victim);
        }
        Some(victim)
    }

    /// Moves the cursor to the first point without room, and lists who is there.
    #[inline(never)]
    fn find_candidates(&mut self, request: &Request<'_>, schedule: &mut Schedule) {
        let Self { slots, owners, search, capacity, .. } = self;
        search.candidates.clear();
        if request.demand() > *capacity {
            return;
        }
        self.backend.enable(
            #[inline(always)]
            || {
                for part in parts_from(request.segments(), search.cursor) {
                    match owners {
                        Owners::ByEnd(by_end) => {
                            search.advance_to_owner(part, by_end, slots, schedule)
                        }
                        Owners::Overlapping(index) => {
                            search.advance_to_full_tick(
                                part,
                                request.demand(),
                                *capacity,
                                schedule,
                            );
                            if search.cursor < part.end() {
                                search.list_candidates(index, slots);
                            }
                        }
                    }
                    if !search.candidates.is_empty() {
                        return;
                    }
                }
                search.cursor = Tick::MAX;
            },
        );
    }

    /// Schedules `request` if it `fits`, or if it does without the victims, and says whether it
    /// did.
    pub fn admit(&mut self, request: &Request<'_>, fits: bool, schedule: &mut Schedule) -> bool {
        let fits = fits || self.revoke_for(request, schedule) && schedule.fits(request, 0);
        if fits {
            self.hold(request);
            schedule.add(request);
        }
        fits
    }

    /// Revokes the victims if that makes room for `request`, and says whether it did.
    fn revoke_for(&mut self, request: &Request<'_>, schedule: &mut Schedule) -> bool {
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
            // Its other segments lie anywhere, so their blocks are fetched while its owner is
            // removed.
            if schedule.wants_prefetch() {
                let segments = &self.slots[slot as usize].segments;
                schedule.prefetch(segments, &[]);
                self.owners.prefetch(segments);
            }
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

    fn hold(&mut self, request: &Request<'_>) {
        self.put(Held {
            segments: SmallVec::from_slice(request.segments()),
            end: request.end(),
            value: self.objective.value(request),
            demand: request.demand(),
            number: self.number,
            predicted: request.predicted(),
            is_victim: false,
        });
    }

    /// Fetches what holding `segments` would touch.
    #[inline]
    pub fn prefetch(&self, segments: &[Segment]) {
        self.owners.prefetch(segments);
    }

    /// Moves on to the next request.
    #[inline]
    pub fn finish_request(&mut self) {
        let search = &mut self.search;
        search.victims.drain(..).for_each(|slot| self.slots[slot as usize].is_victim = false);
        search.restart();
        self.number += 1;
    }

    /// Cuts the request `number`, whose last segment is `last`, short at `time`.
    pub fn release(&mut self, number: u64, last: Segment, time: Tick) {
        let found = self.owners.find(last.end(), |slot| self.slots[slot as usize].number == number);
        let held = self.take(found.expect("the request is held"));
        let segments: SmallVec<[_; 2]> = parts_before(&held.segments, time).collect();
        if let Some(&last) = segments.last() {
            self.put(Held { end: last.end(), segments, ..held });
        }
    }

    /// Drops the requests that have ended by `time`. That takes a sweep of all slots, so it waits
    /// until the number held has doubled, and half of the slots are in use.
    pub fn forget_before(&mut self, time: Tick) {
        self.past = self.past.max(time);
        let held = self.slots.len() - self.free_slots.len();
        if held <= (2 * self.held_after_sweep).max(self.slots.len() / 2) {
            return;
        }
        for slot in 0..self.slots.len() {
            if self.slots[slot].end <= time && !self.slots[slot].segments.is_empty() {
                self.take(slot as u32);
            }
        }
        self.held_after_sweep = self.slots.len() - self.free_slots.len();
    }

    fn put(&mut self, held: Held) {
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(Held::default());
            self.slots.len() as u32 - 1
        });
        self.owners.insert(&held.segments, slot, self.backend);
        self.slots[slot as usize] = held;
    }

    fn take(&mut self, slot: u32) -> Held {
        let held = std::mem::take(&mut self.slots[slot as usize]);
        self.owners.remove(&held.segments, slot, self.backend);
        self.free_slots.push(slot);
        held
    }
}
