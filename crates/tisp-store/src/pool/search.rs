//! Looking for a load above a limit in the calendar.
//!
//! The search walks forward from the present, looks inside a cell only if its rises could pass the
//! limit, and stops at a cell whose bound settles the rest. On the way back it renews the bounds.

use tisp_core::{Segment, Tick};

use super::{
    calendar::Calendar,
    cell::{Event, SLOTS, peak_among},
};

impl Calendar {
    /// Whether a load in `segments` is above `limit`. The first starts at the present.
    #[inline(always)]
    pub fn is_above(&mut self, segments: &[Segment], limit: i64) -> bool {
        if self.base + self.rises <= limit {
            return false;
        }
        let slot = self.slot(self.now >> self.shift);
        let mut load = self.base + self.cells[slot].change_until(self.backend, self.now);
        if self.summaries[slot].count > SLOTS {
            load += self.spilled_change(slot);
        }
        load > limit
            || (load + self.rises).min(self.summaries[slot].bound + self.added) > limit
                && self.walk(segments, limit, load).is_some()
    }

    /// The first tick of `segment` with a load above `limit`. It may start after the present.
    pub fn first_above_later(&mut self, segment: Segment, limit: i64) -> Option<Tick> {
        self.backend.enable(
            #[inline(always)]
            || self.walk(&[segment], limit, self.base),
        )
    }

    #[cold]
    fn spilled_change(&mut self, slot: usize) -> i64 {
        self.extra_steps += self.spills[slot].len() / 2;
        self.spills[slot].iter().filter(|event| event.0 <= self.now).map(|event| event.1).sum()
    }

    #[inline(always)]
    fn walk(&mut self, segments: &[Segment], limit: i64, load_now: i64) -> Option<Tick> {
        let first = self.now >> self.shift;
        let cells = ((segments[segments.len() - 1].end() - 1) >> self.shift).abs_diff(first);
        let (mut load, mut rises, mut walked, mut found) = (self.base, self.rises, 0, None);
        let mut rest = loop {
            let number = first.wrapping_add(walked);
            if walked == self.cells.len() as i64 {
                if walked as u64 <= cells && load + rises > limit {
                    found = self.first_above_beyond(number << self.shift, segments, limit - load);
                }
                break load + rises;
            }
            let slot = self.slot(number);
            let summary = &self.summaries[slot];
            let rest = (load + rises).min(summary.bound + self.added);
            // A bound that only just holds would fail at the next request, so it must hold by half
            // of what the load has fallen. Then a bound is renewed as rarely as it is far away.
            if rest <= limit - (load_now - load).max(0) / 2 || walked as u64 > cells {
                break rest;
            }
            // In the first cell, what has fallen before the present is known.
            let start_load = if walked == 0 { load.min(load_now) } else { load };
            let (mut peak, net, own_rises) =
                (start_load + summary.rises, summary.net, summary.rises);
            if peak > limit {
                let from = (number << self.shift).max(self.now);
                let (highest, time) = self.peak_in(slot, from, limit - load);
                peak = load + highest;
                if (segments[0].start()..segments[0].end()).contains(&time) {
                    found = Some(time);
                } else if time < Tick::MAX {
                    found = self.first_above_in(number, segments, limit - load);
                }
                if found.is_some() {
                    break rest;
                }
            }
            // It holds the cell's own peak until the way back.
            self.summaries[slot].bound = peak;
            (load, rises, walked) = (load + net, rises - own_rises, walked + 1);
        };
        for offset in (0..walked).rev() {
            let slot = self.slot(first + offset);
            rest = rest.max(self.summaries[slot].bound);
            self.summaries[slot].bound = rest - self.added;
        }
        self.extra_steps += walked as usize / 8;
        found
    }

    #[inline(always)]
    fn peak_in(&mut self, slot: usize, from: Tick, room: i64) -> (i64, Tick) {
        if self.summaries[slot].count <= SLOTS {
            return self.cells[slot].peak_from(self.backend, from, room);
        }
        let mut events = Vec::with_capacity(self.summaries[slot].count + 1);
        self.list_events(slot, &mut events);
        self.peak_among(events, from, room)
    }

    #[cold]
    fn peak_among(&mut self, events: Vec<Event>, from: Tick, room: i64) -> (i64, Tick) {
        self.extra_steps += events.len();
        peak_among(events, from, room)
    }

    /// For a cell that is too full somewhere, which may be in a break of the request.
    #[cold]
    fn first_above_in(&mut self, number: i64, segments: &[Segment], room: i64) -> Option<Tick> {
        let (shift, from) = (self.shift, number << self.shift);
        let later = &segments[segments.partition_point(|segment| segment.end() <= from)..];
        later.iter().take_while(|segment| segment.start() >> shift <= number).find_map(|segment| {
            self.extra_steps += 4;
            let (_, time) = self.peak_in(self.slot(number), segment.start().max(from), room);
            (time < segment.end()).then_some(time)
        })
    }

    #[cold]
    fn first_above_beyond(&mut self, from: Tick, segments: &[Segment], room: i64) -> Option<Tick> {
        // Outside the request, a large fall keeps any load from counting.
        const OUTSIDE: i64 = 1 << 60;
        let edges = segments.iter().flat_map(|own| [(own.start(), OUTSIDE), (own.end(), -OUTSIDE)]);
        let events = self.beyond.iter().map(|event| event.0).chain(edges).collect();
        Some(self.peak_among(events, from, room + OUTSIDE).1).filter(|&time| time < Tick::MAX)
    }
}
