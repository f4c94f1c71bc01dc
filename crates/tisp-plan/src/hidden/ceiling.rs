//! The sign of a full server in a log that records no refusals.
//!
//! Free demand touches its peak once or twice, and briefly. Under a limit, the load comes back to the
//! same peak again and again, and stays there for so long that more viewers must have come.

use std::{collections::BTreeSet, iter::repeat_n, ops::Range};

use tisp_core::Tick;
use tisp_engine::{Event, Timeline};

/// A lower peak is more likely all the viewers that there are, as in one household.
const FEWEST_STREAMS: u64 = 4;
/// A server refills when new viewers bring it back to its peak from no lower than this share of it.
/// A class that empties between lessons does not.
const REFILL_SHARE: f64 = 0.75;
/// It must have refilled for this many different lengths of time. A timetable repeats a few.
const FEWEST_REFILL_LENGTHS: usize = 5;
/// So many viewers must be missing. Chance keeps them all away with a probability of e to the minus
/// this.
const FEWEST_MISSING: f64 = 8.0;
/// The rate of starts is measured over at least this many on each side of a full stretch.
const FEWEST_NEIGHBOURS: u64 = 10;
/// Viewers who try again at once seem to come at any rate, so the estimate stops at this many times
/// the viewers who were served.
const MOST_MISSING_PER_SERVED: f64 = 4.0;

/// What a server's limit may count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Streams,
    /// Streams that keep their slots through pauses.
    HeldStreams,
    Demand,
}

/// The times at which a server was full.
pub struct Plateau {
    pub measure: Measure,
    pub peak: u64,
    /// Each with the number of viewers who would have come in it.
    pub stretches: Vec<(Range<Tick>, f64)>,
}

/// A load, divided into the time at its peak and the open time in which viewers could start.
#[derive(Default)]
struct Division {
    /// Each with the number of open starts before it.
    full: Vec<(Range<Tick>, usize)>,
    /// The places in `full` of the refills.
    refills: Vec<usize>,
    /// The time of each start, by a clock that stands still while the server is full.
    open_starts: Vec<u64>,
}

impl Plateau {
    /// `None` unless the load has a ceiling by some measure.
    pub fn find(timeline: &Timeline) -> Option<Self> {
        if timeline.peak.depth < FEWEST_STREAMS {
            return None;
        }
        let has_pauses = timeline.events.len() > 2 * timeline.indices.len();
        let has_demands = timeline.demands.iter().any(|&demand| demand != 1);
        Self::by(Measure::Streams, timeline)
            .or_else(|| has_pauses.then(|| Self::by(Measure::HeldStreams, timeline))?)
            .or_else(|| has_demands.then(|| Self::by(Measure::Demand, timeline))?)
    }

    fn by(measure: Measure, timeline: &Timeline) -> Option<Self> {
        let (peak, typical_demand) = measure.peak_and_typical_demand(timeline)?;
        let division = Division::of(timeline, measure, peak, peak - typical_demand + 1);
        let length = |&place: &usize| ticks_in(&division.full[place].0);
        let refill_lengths: BTreeSet<_> = division.refills.iter().map(length).collect();
        let neighbours = (timeline.peak.depth / 4).max(FEWEST_NEIGHBOURS) as usize;
        let with_missing = |(stretch, starts_before): &(Range<Tick>, usize)| {
            let rate = division.starts_per_tick(*starts_before, neighbours);
            (stretch.clone(), rate * ticks_in(stretch) as f64)
        };
        let stretches = division.full.iter().map(with_missing).collect();
        let mut plateau = Self { measure, peak: peak.cast_unsigned(), stretches };
        let missing = plateau.missing();
        if refill_lengths.len() < FEWEST_REFILL_LENGTHS || missing < FEWEST_MISSING {
            return None;
        }
        let kept = (MOST_MISSING_PER_SERVED * timeline.indices.len() as f64 / missing).min(1.0);
        plateau.stretches.iter_mut().for_each(|(_, viewers)| *viewers *= kept);
        Some(plateau)
    }

    /// The viewers who would have come while the server was full.
    pub fn missing(&self) -> f64 {
        self.stretches.iter().map(|(_, viewers)| viewers).sum()
    }
}

impl Measure {
    pub fn change(self, timeline: &Timeline, event: Event) -> i64 {
        match self {
            Self::Demand => timeline.change(event),
            Self::HeldStreams if event.borders_pause() => 0,
            _ => 2 * i64::from(event.is_start()) - 1,
        }
    }

    /// `None` if the peak is too high to be any server's limit.
    fn peak_and_typical_demand(self, timeline: &Timeline) -> Option<(i64, i64)> {
        let peak = timeline.peak;
        Some(match self {
            Self::Streams => (peak.depth.cast_signed(), 1),
            Self::HeldStreams => {
                let loads = timeline.events.iter().scan(0, |load, &event| {
                    *load += self.change(timeline, event);
                    Some(*load)
                });
                (loads.max()?, 1)
            }
            Self::Demand => {
                let demand = i64::try_from(peak.demand).ok()?;
                (demand, demand / peak.requests.cast_signed())
            }
        })
    }
}

impl Division {
    /// The server is full from the load `full_from`, at which a typical viewer no longer fits.
    fn of(timeline: &Timeline, measure: Measure, peak: i64, full_from: i64) -> Self {
        let mut division = Self::default();
        let (mut load, mut lowest_since_full, mut open_ticks) = (0, 0, 0);
        let mut previous = timeline.events.first().map_or(0, |event| event.time());
        for moment in timeline.events.chunk_by(|a, b| a.time() == b.time()) {
            let (now, was_full) = (moment[0].time(), load >= full_from);
            match division.full.last_mut().filter(|_| was_full) {
                Some((stretch, _)) => stretch.end = now,
                None => open_ticks += now.abs_diff(previous),
            }
            let changes = moment.iter().map(|&event| measure.change(timeline, event));
            load += changes.clone().sum::<i64>();
            let is_full = load >= full_from;
            if !(was_full && is_full) {
                let starts = changes.filter(|&change| change > 0).count();
                division.open_starts.extend(repeat_n(open_ticks, starts));
            }
            if is_full && !was_full {
                let has_newcomer = moment.iter().any(|it| it.is_start() && it.segment() == 0);
                let is_refill =
                    has_newcomer && lowest_since_full as f64 >= REFILL_SHARE * peak as f64;
                division.refills.extend(is_refill.then_some(division.full.len()));
                division.full.push((now..now, division.open_starts.len()));
            }
            lowest_since_full = if is_full { load } else { lowest_since_full.min(load) };
            previous = now;
        }
        division
    }

    /// The rate in open time, over so many `neighbours` on each side of the start at `place`.
    fn starts_per_tick(&self, place: usize, neighbours: usize) -> f64 {
        let first = place.saturating_sub(neighbours);
        let last = (place + neighbours).min(self.open_starts.len() - 1);
        let ticks = (self.open_starts[last] - self.open_starts[first]).max(1);
        (last - first).saturating_sub(1) as f64 / ticks as f64
    }
}

fn ticks_in(stretch: &Range<Tick>) -> u64 {
    stretch.end.abs_diff(stretch.start)
}
