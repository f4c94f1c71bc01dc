//! Looking for a load above a limit in the ring.
//!
//! The search walks forward from the present, looks inside a cell only if its rises could pass the
//! limit, and stops at a cell whose bound settles the rest. On the way back it renews the bounds.

use tisp_core::{Segment, Tick};

use super::{
    cell::{Event, SLOTS, peak_among},
    ring::Ring,
};

impl Ring {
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
        if load > limit {
            return true;
        }
        let ceiling = (load + self.rises).min(self.summaries[slot].bound + self.added);
        ceiling > limit && self.walk(segments, limit, load).is_some()
    }

    /// The first tick of `segment` with a load above `limit`. It may start after the present.
    pub fn first_above(&mut self, segment: Segment, limit: i64) -> Option<Tick> {
        self.backend.enable(
            #[inline(always)]
            || self.walk(&[segment], limit, self.base),
        )
    }

    /// The sum of the changes up to the present that have spilled from the cell at `slot`.
    #[cold]
    fn spilled_change(&mut self, slot: usize) -> i64 {
        self.extra_steps += self.spills[slot].len() / 2;
        self.spills[slot].iter().filter(|event| event.0 <= self.now).map(|event| event.1).sum()
    }

    /// The first tick of `segments` with a load above `limit`, when the load at the present is
    /// `load_now`.
    #[inline(always)]
    fn walk(&mut self, segments: &[Segment], limit: i64, load_now: i64) -> Option<Tick> {
        let first = self.now >> self.shift;
        let last_offset = ((segments[segments.len() - 1].end() - 1) >> self.shift).abs_diff(first);
        // The load where the current cell begins, and the sum of all rises from there on.
        let (mut load, mut rises, mut walked, mut found) = (self.base, self.rises, 0, None);
        // No load is higher than this, from the cell on at which the walk stops.
        let ceiling = loop {
            let number = first.wrapping_add(walked);
            if walked == self.cells.len() as i64 {
                if walked as u64 <= last_offset && load + rises > limit {
                    found = self.first_above_beyond(number << self.shift, segments, limit - load);
                }
                break load + rises;
            }
            let slot = self.slot(number);
            let summary = &self.summaries[slot];
            let ceiling = (load + rises).min(summary.bound + self.added);
            // Each added request loosens every bound, so one that only just holds would fail at the
            // next. The walk goes on until one holds with a margin, which grows as the load falls
            // away from the present. So the further off a bound is, the more rarely it is renewed.
            let margin = (load_now - load).max(0) / 2;
            if ceiling <= limit - margin || walked as u64 > last_offset {
                break ceiling;
            }
            // In the first cell, the load may already have fallen by the present.
            let start_load = if walked == 0 { load.min(load_now) } else { load };
            let (mut peak, net, cell_rises) =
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
                    break ceiling;
                }
            }
            // Until `renew_bounds`, this holds the peak of this cell alone.
            self.summaries[slot].bound = peak;
            (load, rises, walked) = (load + net, rises - cell_rises, walked + 1);
        };
        self.renew_bounds(first, walked, ceiling);
        found
    }

    /// Turns the peaks that a walk left in the `walked` cells from `first` on into bounds. No load
    /// after those cells is above `ceiling`.
    #[inline(always)]
    fn renew_bounds(&mut self, first: i64, walked: i64, mut ceiling: i64) {
        for offset in (0..walked).rev() {
            let slot = self.slot(first + offset);
            ceiling = ceiling.max(self.summaries[slot].bound);
            self.summaries[slot].bound = ceiling - self.added;
        }
        self.extra_steps += walked as usize / 8;
    }

    /// [`Cell::peak_from`](super::cell::Cell::peak_from) for the cell at `slot`, with its spills.
    #[inline(always)]
    fn peak_in(&mut self, slot: usize, from: Tick, room: i64) -> (i64, Tick) {
        if self.summaries[slot].count <= SLOTS {
            return self.cells[slot].peak_from(self.backend, from, room);
        }
        let mut events = Vec::with_capacity(self.summaries[slot].count + 1);
        self.list_events(slot, &mut events);
        self.peak_by_sorting(events, from, room)
    }

    #[cold]
    fn peak_by_sorting(&mut self, events: Vec<Event>, from: Tick, room: i64) -> (i64, Tick) {
        self.extra_steps += events.len();
        peak_among(events, from, room)
    }

    /// Searches cell `number` segment by segment. It is above `room` somewhere, but that may be in
    /// a break between `segments`.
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

    /// Searches the events beyond the ring, which ends at `from`.
    #[cold]
    fn first_above_beyond(&mut self, from: Tick, segments: &[Segment], room: i64) -> Option<Tick> {
        // Both `room` and the load within `segments` are raised by this, so no time outside them
        // counts.
        const LIFT: i64 = 1 << 60;
        let edges = segments.iter().flat_map(|part| [(part.start(), LIFT), (part.end(), -LIFT)]);
        let events = self.beyond.iter().map(|event| event.0).chain(edges).collect();
        Some(self.peak_by_sorting(events, from, room + LIFT).1).filter(|&time| time < Tick::MAX)
    }
}
