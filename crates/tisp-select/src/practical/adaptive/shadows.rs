//! What each rule would have accepted, had it been in charge.

use std::array;

use tisp_core::{Request, Tick};
use tisp_store::load_profile::{LANES, LaneProfile};

use super::{means::Reading, rules::RULES};

/// The requests between two attempts to free memory.
const WINDOW_REQUESTS: u32 = 1024;
/// Past this many steps, which take some 40 MB, the schedules start again from nothing.
const MAX_STEPS: usize = 1 << 19;
/// A demand of this many coarse units is rounded down. Smaller ones carry their remainder over.
const ROUNDED_UNITS: u64 = 64;

/// A pooled schedule for each rule.
///
/// They only advise, so they may be coarse, and may forget on a guess: whatever they miss looks
/// like free capacity, which favours accepting.
#[derive(Clone)]
pub struct Shadows {
    loads: LaneProfile,
    /// A coarse unit is `2^shift` units of demand, so that the capacity fits a lane.
    shift: u32,
    capacity: i16,
    carried_demand: u64,
    forgotten_before: Tick,
    window: Window,
}

#[derive(Clone)]
struct Window {
    requests: u32,
    /// Those that started in forgotten time.
    late_requests: u32,
    earliest: Tick,
    earliest_before: Tick,
}

impl Window {
    fn after(earliest_before: Tick) -> Self {
        Self { requests: 0, late_requests: 0, earliest: Tick::MAX, earliest_before }
    }
}

impl Shadows {
    pub fn new(capacity: u64) -> Self {
        let shift = (capacity >> (i16::BITS - 1)).checked_ilog2().map_or(0, |log| log + 1);
        Self {
            loads: LaneProfile::default(),
            shift,
            capacity: (capacity >> shift) as i16,
            carried_demand: 0,
            forgotten_before: Tick::MIN,
            window: Window::after(Tick::MIN),
        }
    }

    /// Empties the schedules.
    pub fn clear(&mut self) {
        self.loads = LaneProfile::default();
        (self.forgotten_before, self.window) = (Tick::MIN, Window::after(Tick::MIN));
    }

    /// Offers `request` to every rule, and says which took it, unless it is left out.
    pub fn offer(&mut self, request: &Request<'_>, reading: &Reading) -> Option<[bool; LANES]> {
        if !self.remembers(request.start()) {
            return None;
        }
        let demand = self.coarse(request.demand())?;
        let room = self.capacity - demand;
        let unit = (1u64 << self.shift) as f32;
        let peaks = self.loads.peak(request.segments());
        let taken = array::from_fn(|lane| {
            RULES[lane].spare(reading) <= f32::from(room - peaks[lane]) * unit
        });
        self.loads.add(request.segments(), taken.map(|taken| i16::from(taken) * demand));
        Some(taken)
    }

    /// `None` if it exceeds the capacity, or is so small that a later request will stand for it.
    fn coarse(&mut self, demand: u64) -> Option<i16> {
        let mut units = demand >> self.shift;
        if units < ROUNDED_UNITS {
            self.carried_demand += demand;
            units = self.carried_demand >> self.shift;
            self.carried_demand -= units << self.shift;
        }
        i16::try_from(units).ok().filter(|units| (1..=self.capacity).contains(units))
    }

    /// Whether the load at `start` is still known. It forgets what recent requests have left behind.
    fn remembers(&mut self, start: Tick) -> bool {
        if self.window.requests == WINDOW_REQUESTS {
            let Window { late_requests, earliest, earliest_before, .. } = self.window;
            self.window = Window::after(earliest);
            if late_requests > WINDOW_REQUESTS / 8 || self.loads.steps() > MAX_STEPS {
                self.clear();
            } else if (self.forgotten_before..earliest).contains(&earliest_before) {
                self.forgotten_before = earliest_before;
                self.loads.forget_before(earliest_before);
            }
        }
        let is_late = start < self.forgotten_before;
        self.window.requests += 1;
        self.window.late_requests += u32::from(is_late);
        self.window.earliest = self.window.earliest.min(start);
        !is_late
    }
}

#[cfg(test)]
mod tests {
    use tisp_core::{Attributes, Batch, Segment};

    use super::{super::rules::GREEDY, *};

    const READING: Reading = Reading { signals: [0.0; 3], swing: 1.0 };

    fn taken_by_greedy(shadows: &mut Shadows, start: Tick, demand: u64) -> bool {
        let mut batch = Batch::default();
        let attributes = Attributes { demand, ..Attributes::default() };
        batch.push(&[Segment::new(start, start + 1).unwrap()], attributes);
        shadows.offer(&batch.request(0), &READING).is_some_and(|taken| taken[GREEDY])
    }

    #[test]
    fn memory_is_bounded_whichever_way_time_runs() {
        for (direction, most_steps) in [(2, 15_000), (-2, MAX_STEPS + 15_000)] {
            let mut shadows = Shadows::new(1);
            for index in 0..MAX_STEPS as Tick / 3 {
                assert!(taken_by_greedy(&mut shadows, direction * index, 1));
                assert!(shadows.loads.steps() < most_steps);
            }
        }
    }

    #[test]
    fn fine_units_fill_the_capacity() {
        for (capacity, demand, expected) in
            [(32_767, 9000, 3), (3_000_003, 1_000_001, 3), (1 << 20, 1 << 5, 1 << 14)]
        {
            let mut shadows = Shadows::new(capacity);
            let taken = (0..40_000).filter(|_| taken_by_greedy(&mut shadows, 0, demand));
            assert_eq!(taken.count(), expected);
        }
    }
}
