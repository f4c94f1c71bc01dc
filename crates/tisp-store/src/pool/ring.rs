//! The load from the present on, for requests whose first starts never fall.
//!
//! Time is cut into cells in a ring, as in a calendar queue, so adding a change of load is an
//! append. What lies beyond the ring waits in a heap, and what overflows a cell in a list of
//! spills.
//!
//! Those two, empty cells and long searches all count as extra steps. When they have cost as much
//! as a rebuild does, the width and the number of the cells are fitted to the traffic again. If the
//! extra steps stay high all the same, the ring gives up, and the pool moves to a tree. The
//! constants that tune this change speed and memory, and never an answer.

use std::{cmp::Reverse, collections::BinaryHeap};

use tisp_core::{Segment, Tick};

use super::cell::{Cell, Event, SLOTS};
use crate::{Backend, backend::prefetch};

/// The width is chosen so that a cell near the present gets up to this many events. That is half
/// its slots, so that few cells spill.
const EVENTS_PER_CELL: u128 = 4;
/// A ring up to this size stays in the cache, so it gets twice the cells, and fewer events lie
/// beyond it.
const SMALL_RING_CELLS: usize = 1024;
/// A smaller ring stays in the second-level cache, and prefetching only costs.
const MIN_CELLS_TO_PREFETCH: usize = 4096;
/// The extra steps that each request pays for. Steps beyond that are debt.
const STEPS_PER_REQUEST: usize = 48;
/// The ring gives up when its debt is this many steps for each event, so one bad spell does not end
/// it.
const DEBT_PER_EVENT: usize = 64;
/// Limits that grow with the events count this many more, so that a nearly empty ring has some
/// slack.
const FEW_EVENTS: usize = 256;
/// The limit of [`Ring::patience`], so that a change of traffic is still noticed.
const MOST_PATIENCE: usize = 32;

/// Stands for a bound that is not known. Adding [`MAX_ADDED`] cannot overflow it.
const UNBOUNDED: i64 = 1 << 62;
/// A rebuild resets [`Ring::added`] once it passes this.
const MAX_ADDED: i64 = 1 << 61;

/// What is known of a cell without looking inside.
#[derive(Clone)]
pub(super) struct Summary {
    /// The sum of its changes.
    pub net: i64,
    /// The sum of its positive changes.
    pub rises: i64,
    /// No load from this cell on is higher than this plus [`Ring::added`].
    pub bound: i64,
    /// The number of its events, spilled ones included.
    pub count: usize,
}

const NOTHING: Summary = Summary { net: 0, rises: 0, bound: UNBOUNDED, count: 0 };

#[derive(Clone)]
pub struct Ring {
    pub(super) backend: Backend,
    /// The latest first start. Nothing earlier can be asked about.
    pub(super) now: Tick,
    /// A cell is `2^shift` ticks, and is numbered by its times shifted so.
    pub(super) shift: u32,
    /// The length is a power of two. `summaries` has the same, and so has `spills` once it is used.
    pub(super) cells: Vec<Cell>,
    pub(super) summaries: Vec<Summary>,
    /// For each cell, the events that found its slots full.
    pub(super) spills: Vec<Vec<Event>>,
    /// The events after the last cell, earliest first.
    pub(super) beyond: BinaryHeap<Reverse<Event>>,
    /// The load at the present, without the events that the present's cell holds.
    pub(super) base: i64,
    /// The sum of all positive changes that are held.
    pub(super) rises: i64,
    /// The demand added since the last rebuild. A request raises no load by more than its demand,
    /// so raising this one number keeps the bounds of all cells true.
    pub(super) added: i64,
    /// The number of events that are held.
    events: usize,
    /// The requests since the last rebuild.
    requests: usize,
    /// The work since the last rebuild that a better layout might have spared.
    pub(super) extra_steps: usize,
    /// The extra steps and rebuilds so far that the requests have not paid for.
    debt_steps: usize,
    /// A rebuild waits until the extra steps are this many times its own cost. It doubles after
    /// each rebuild that hardly changed the layout.
    patience: usize,
}

impl Ring {
    /// Two cells, for all time.
    pub fn new(backend: Backend) -> Self {
        Self::with_layout(backend, Tick::MIN, 0, Tick::BITS - 1, 2)
    }

    fn with_layout(backend: Backend, now: Tick, base: i64, shift: u32, cells: usize) -> Self {
        Self {
            backend,
            now,
            shift,
            base,
            cells: vec![Cell::EMPTY; cells],
            summaries: vec![NOTHING; cells],
            spills: Vec::new(),
            beyond: BinaryHeap::new(),
            rises: 0,
            added: 0,
            events: 0,
            requests: 0,
            extra_steps: 0,
            debt_steps: 0,
            patience: 1,
        }
    }

    /// Moves the present to `time`. False if that is in the past, or if this traffic makes the
    /// ring slower than a tree. Then it must not be used again.
    #[inline(always)]
    pub fn try_advance(&mut self, time: Tick) -> bool {
        if time < self.now {
            return false;
        }
        self.requests += 1;
        let (from, to) = (self.now >> self.shift, time >> self.shift);
        self.now = time;
        if from != to {
            self.pass_cells(from, to);
        }
        let rebuild_steps = 2 * self.events + FEW_EVENTS / 4;
        if self.extra_steps <= self.patience * rebuild_steps {
            return true;
        }
        self.rebuild();
        self.debt_steps <= DEBT_PER_EVENT * (self.events + FEW_EVENTS)
    }

    /// Raises the load over `segments`, none of which starts before the present.
    #[inline(always)]
    pub fn add(&mut self, segments: &[Segment], demand: i64) {
        for segment in segments {
            if segment.start() == self.now {
                self.base += demand;
            } else {
                self.put((segment.start(), demand));
            }
            self.put((segment.end(), -demand));
        }
        self.added += demand;
        if self.added > MAX_ADDED {
            self.rebuild();
        }
    }

    /// Takes back what was added over `segments`, as far as it lies from the present on.
    pub fn remove(&mut self, segments: &[Segment], demand: i64) {
        for segment in segments {
            if segment.end() > self.now {
                if segment.start() <= self.now {
                    self.base -= demand;
                } else {
                    self.merge_or_put((segment.start(), -demand));
                }
                self.merge_or_put((segment.end(), demand));
            }
        }
    }

    #[inline(always)]
    pub fn wants_prefetch(&self) -> bool {
        self.cells.len() >= MIN_CELLS_TO_PREFETCH
    }

    #[inline(always)]
    pub fn prefetch(&self, segments: &[Segment]) {
        for time in segments.iter().flat_map(|segment| [segment.start(), segment.end()]) {
            let slot = self.slot(time >> self.shift);
            prefetch(&self.summaries[slot]);
            prefetch(&self.cells[slot].times);
            prefetch(&self.cells[slot].changes);
        }
    }

    /// The place in the ring of the cell numbered `number`.
    #[inline(always)]
    pub(super) fn slot(&self, number: i64) -> usize {
        number as usize & (self.cells.len() - 1)
    }

    #[inline(always)]
    pub(super) fn is_in_ring(&self, number: i64) -> bool {
        number.wrapping_sub(self.now >> self.shift).cast_unsigned() < self.cells.len() as u64
    }

    #[inline(always)]
    fn put(&mut self, (time, change): Event) {
        let slot = self.slot(time >> self.shift);
        let count = self.summaries[slot].count;
        if !self.is_in_ring(time >> self.shift) || count >= SLOTS {
            return self.put_slowly((time, change));
        }
        let (cell, summary) = (&mut self.cells[slot], &mut self.summaries[slot]);
        (cell.times[count], cell.changes[count]) = (time, change);
        summary.count = count + 1;
        summary.net += change;
        summary.rises += change.max(0);
        self.rises += change.max(0);
        self.events += 1;
    }

    /// Stores an event that lies beyond the ring, or whose cell is full.
    #[cold]
    fn put_slowly(&mut self, event @ (time, change): Event) {
        if !self.is_in_ring(time >> self.shift) {
            self.beyond.push(Reverse(event));
            self.extra_steps += 4;
        } else if self.try_merge(event) {
            return;
        } else {
            let slot = self.slot(time >> self.shift);
            self.spills.resize(self.cells.len(), Vec::new());
            self.spills[slot].push(event);
            let summary = &mut self.summaries[slot];
            summary.count += 1;
            summary.net += change;
            summary.rises += change.max(0);
            self.extra_steps += 1;
        }
        self.rises += change.max(0);
        self.events += 1;
    }

    /// Stores an event that probably cancels an earlier one, and so needs no slot.
    fn merge_or_put(&mut self, event: Event) {
        if !self.is_in_ring(event.0 >> self.shift) || !self.try_merge(event) {
            self.put(event);
        }
    }

    /// Adds the change to an event of the same time in the cell's slots. False if there is none.
    fn try_merge(&mut self, (time, change): Event) -> bool {
        let slot = self.slot(time >> self.shift);
        let (cell, summary) = (&mut self.cells[slot], &mut self.summaries[slot]);
        let Some(place) = cell.times.iter().take(summary.count).position(|&held| held == time)
        else {
            return false;
        };
        let more_rises = (cell.changes[place] + change).max(0) - cell.changes[place].max(0);
        cell.changes[place] += change;
        summary.net += change;
        summary.rises += more_rises;
        self.rises += more_rises;
        true
    }

    /// Empties the cells numbered `from..to`, which become the far end of the ring.
    #[inline(always)]
    fn pass_cells(&mut self, from: i64, to: i64) {
        let count = to.abs_diff(from).min(self.cells.len() as u64) as usize;
        for offset in 0..count {
            let slot = self.slot(from + offset as i64);
            let passed = std::mem::replace(&mut self.summaries[slot], NOTHING);
            self.cells[slot].changes = [0; SLOTS];
            self.base += passed.net;
            self.rises -= passed.rises;
            self.events -= passed.count;
            if passed.count > SLOTS {
                self.spills[slot].clear();
            }
        }
        self.extra_steps += count - 1;
        if self.has_event_to_fetch() {
            self.fetch();
        }
    }

    #[inline(always)]
    fn has_event_to_fetch(&self) -> bool {
        let is_due = |time: Tick| time <= self.now || self.is_in_ring(time >> self.shift);
        self.beyond.peek().is_some_and(|&Reverse((time, _))| is_due(time))
    }

    /// Moves the events that the ring now reaches out of the heap.
    #[cold]
    fn fetch(&mut self) {
        while self.has_event_to_fetch()
            && let Some(Reverse((time, change))) = self.beyond.pop()
        {
            self.rises -= change.max(0);
            self.events -= 1;
            if time <= self.now { self.base += change } else { self.put((time, change)) }
        }
    }

    /// Appends the events of the cell at `slot`.
    pub(super) fn list_events(&self, slot: usize, events: &mut Vec<Event>) {
        let Cell { times, changes } = &self.cells[slot];
        let count = self.summaries[slot].count;
        events.extend((0..count.min(SLOTS)).map(|place| (times[place], changes[place])));
        if count > SLOTS {
            events.extend_from_slice(&self.spills[slot]);
        }
    }

    /// Lays the events out afresh, and charges the work since the last rebuild to the debt.
    #[cold]
    fn rebuild(&mut self) {
        let mut events: Vec<_> = self.beyond.iter().map(|event| event.0).collect();
        (0..self.cells.len()).for_each(|slot| self.list_events(slot, &mut events));
        let passed = events.extract_if(.., |event| event.0 <= self.now || event.1 == 0);
        let base = self.base + passed.map(|event| event.1).sum::<i64>();

        let (shift, cells) = self.layout_for(&mut events);
        let steps = self.extra_steps + self.cells.len() + events.len();
        let debt_steps =
            (self.debt_steps + steps).saturating_sub(STEPS_PER_REQUEST * self.requests);

        let is_alike = shift.abs_diff(self.shift) <= 1 && cells <= self.cells.len();
        let patience = if is_alike { MOST_PATIENCE.min(2 * self.patience) } else { 1 };
        let fresh = Self::with_layout(self.backend, self.now, base, shift, cells);
        *self = Self { debt_steps, patience, ..fresh };
        events.into_iter().for_each(|event| self.put(event));
        self.extra_steps = 0;
    }

    /// The `shift` and the number of cells that suit `events`, which all lie in the future.
    fn layout_for(&self, events: &mut [Event]) -> (u32, usize) {
        // Searches work near the present, so the earliest quarter of the events sets the width.
        let near = (events.len() / 4).max(events.len().min(SLOTS));
        let shift = near.checked_sub(1).map_or(self.shift, |last| {
            let ticks = events.select_nth_unstable(last).1.0.abs_diff(self.now);
            (u128::from(ticks) * EVENTS_PER_CELL / near as u128).max(1).ilog2().min(Tick::BITS - 1)
        });
        let cells = events.len().max(2).next_power_of_two();
        (shift, cells.max(SMALL_RING_CELLS.min(2 * cells)))
    }

    /// Panics unless each summary and bound agrees with the events.
    #[cfg(test)]
    pub fn verify(&self) {
        let rises = |events: &[Event]| events.iter().map(|event| event.1.max(0)).sum::<i64>();
        let mut later: Vec<_> = self.beyond.iter().map(|event| event.0).collect();
        assert!(
            later.iter().all(|event| event.0 > self.now && !self.is_in_ring(event.0 >> self.shift))
        );
        let mut bounds = Vec::new();
        for offset in 0..self.cells.len() as i64 {
            let number = (self.now >> self.shift).wrapping_add(offset);
            let (mut events, summary) = (Vec::new(), &self.summaries[self.slot(number)]);
            self.list_events(self.slot(number), &mut events);
            assert!(
                events.iter().all(|event| event.0 >> self.shift == number),
                "each is in its cell"
            );
            assert_eq!((events.len(), rises(&events)), (summary.count, summary.rises));
            assert_eq!(events.iter().map(|event| event.1).sum::<i64>(), summary.net);
            bounds.extend(
                (summary.bound != UNBOUNDED)
                    .then(|| ((number << self.shift).max(self.now), summary.bound)),
            );
            later.extend(events);
        }
        assert_eq!((later.len(), rises(&later)), (self.events, self.rises));
        assert_eq!(self.base + later.iter().map(|event| event.1).sum::<i64>(), 0, "all loads end");
        for (from, bound) in bounds {
            let peak = self.base + super::cell::peak_among(later.clone(), from, 0).0;
            assert!(peak <= bound + self.added, "the bound from {from} holds");
        }
    }
}
