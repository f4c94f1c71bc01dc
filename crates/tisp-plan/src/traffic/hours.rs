//! Time cut into hours.

use std::ops::Range;

use tisp_core::Tick;
use tisp_engine::{Calendar, Level, Timeline, levels};

const SECONDS_PER_HOUR: u64 = 3600;
/// Without clock times, the trace is taken for one day.
const HOURS_PER_TRACE: u64 = 24;

#[derive(Clone, Copy)]
pub struct Hours {
    origin: i128,
    pub ticks: u64,
}

impl Hours {
    /// The hours of a trace that starts at `first`.
    pub fn of(first: Tick, span_ticks: u64, calendar: &Calendar) -> Self {
        match calendar.unit.ticks_per_second() {
            Some(ticks) => Self {
                origin: -calendar.offset_ticks(first.into()),
                ticks: ticks * SECONDS_PER_HOUR,
            },
            None => {
                Self { origin: first.into(), ticks: span_ticks.div_ceil(HOURS_PER_TRACE).max(1) }
            }
        }
    }

    /// The start of the hour that holds `time`.
    pub fn start_of(self, time: Tick) -> i128 {
        let time = i128::from(time);
        time - (time - self.origin).rem_euclid(self.ticks.into())
    }

    /// The hour that begins at `start`.
    pub fn from(self, start: i128) -> Range<i128> {
        start..start + i128::from(self.ticks)
    }

    pub fn levels(self, timeline: &Timeline) -> Vec<Level> {
        levels(timeline, None, self.origin, self.ticks)
    }

    /// The hour of highest mean load; of several, the first.
    pub fn busiest(self, timeline: &Timeline) -> Option<Range<i128>> {
        let hours = self.levels(timeline).into_iter().rev();
        Some(self.from(hours.max_by(|a, b| a.work.total_cmp(&b.work))?.start))
    }
}

/// The tick that is nearest to `time`, since an hour may reach past the range of time.
pub fn nearest_tick(time: i128) -> Tick {
    time.clamp(Tick::MIN.into(), Tick::MAX.into()) as Tick
}
