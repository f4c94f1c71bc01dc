//! How far a copy of a request may move, so that growth keeps busy times and evens out chance.

use rand::{Rng, RngExt};
use tisp_core::{Batch, Tick, TimeUnit, gcd};

/// A copy moves little in busy times and far in quiet ones: by up to the time that this many starts
/// take, before or after it, whichever is less. Fewer would repeat the chance clusters of the log,
/// and more would blur its evenings.
pub const NEIGHBOUR: usize = 25;
/// The numbers of consecutive starts that are tested for being a rush. A longer rush is its own
/// neighbourhood.
const RUSH_SIZES: [usize; 11] = [2, 3, 4, 5, 7, 10, 14, 20, 28, 39, 55];
/// A rush has at least this many times the rate of starts around it, and the usual rate at its time
/// of day. An ordinary evening has not.
const RUSH_RATE_RATIO: f64 = 10.0;
/// Nor may steady arrivals give it with a probability above about e to the minus this.
const RUSH_SURPRISE: f64 = 10.0;
/// With starts on fewer days, a rush would itself set what is usual.
const FEWEST_USUAL_DAYS: usize = 3;
const DAY_SECONDS: i128 = 86_400;
/// A copy that moves by whole days also moves by up to this part of a day: half an hour.
const JITTERS_PER_DAY: i128 = 48;

/// Where the copies of each request may start.
pub struct Reaches {
    each: Vec<Reach>,
    first: i128,
    last: i128,
    /// Copies move by multiples of this, so that bookings by the night stay bookings by the night.
    grain: u64,
    /// The ticks in a day, if times have a unit and a day is a whole number of grains.
    day: Option<i128>,
}

#[derive(Clone, Copy, Default)]
struct Reach {
    back_grains: u64,
    ahead_grains: u64,
    keeps_time_of_day: bool,
}

/// A request's start, its length with pauses, and its place in the trace.
type Start = (Tick, u64, usize);

impl Reaches {
    pub fn of(requests: &Batch, unit: TimeUnit) -> Self {
        let starts = || requests.iter().map(|request| request.start());
        let (first, last) = (starts().min().unwrap_or(0), starts().max().unwrap_or(0));
        let grain = starts().fold(0, |grain, start| gcd(start.abs_diff(first), grain)).max(1);
        let day = unit.ticks_per_second().map(|second| DAY_SECONDS * i128::from(second));
        let mut reaches = Self {
            each: vec![Reach::default(); requests.len()],
            first: first.into(),
            last: last.into(),
            grain,
            day: day.filter(|day| day % i128::from(grain) == 0),
        };
        // Each resource has its own busy times.
        for indices in requests.indices_by_resource() {
            let start = |index: usize| {
                let request = requests.request(index);
                (request.start(), request.end().abs_diff(request.start()), index)
            };
            let mut starts: Vec<_> = indices.into_iter().map(start).collect();
            starts.sort_by_key(|&(start, ..)| start);
            reaches.reach_neighbours(&starts);
            reaches.keep_rushes(&starts);
        }
        reaches
    }

    /// Whether a copy that may move far keeps its time of day.
    pub fn has_days(&self) -> bool {
        self.day.is_some()
    }

    /// How many ticks later than `start` a copy of the request at `index` starts. That is never
    /// before the first real start, nor after the last.
    pub fn draw_shift(&self, index: usize, start: Tick, random: &mut impl Rng) -> i128 {
        let Reach { back_grains, ahead_grains, keeps_time_of_day } = self.each[index];
        let grain = i128::from(self.grain);
        let grains = random.random_range(0..=back_grains + ahead_grains);
        let shift = (i128::from(grains) - i128::from(back_grains)) * grain;
        let Some(day) = self.day.filter(|_| keeps_time_of_day) else { return shift };
        let (back, ahead) = (i128::from(start) - self.first, self.last - i128::from(start));
        let days = (shift + day / 2).div_euclid(day).clamp(-(back / day), ahead / day);
        let jitter_grains = day / JITTERS_PER_DAY / grain;
        (days * day + grain * random.random_range(-jitter_grains..=jitter_grains))
            .clamp(-back, ahead)
    }

    fn reach_neighbours(&mut self, starts: &[Start]) {
        let nth = NEIGHBOUR.min(starts.len() / 2);
        for (rank, &(start, _, index)) in starts.iter().enumerate() {
            let sides = [rank.checked_sub(nth), Some(rank + nth)].into_iter().flatten();
            let distances = sides.filter_map(|other| Some(starts.get(other)?.0.abs_diff(start)));
            let ticks = distances.min().unwrap_or(0);
            let grains_to = |end: Tick| ticks.min(end.abs_diff(start)) / self.grain;
            self.each[index] = Reach {
                back_grains: grains_to(starts[0].0),
                ahead_grains: grains_to(starts[starts.len() - 1].0),
                keeps_time_of_day: self.day.is_some_and(|day| i128::from(ticks) > day / 2),
            };
        }
    }

    /// Keeps the copies of a rush inside it. Of several that hold a request, the least likely counts.
    fn keep_rushes(&mut self, starts: &[Start]) {
        let usual = self.day.and_then(|day| UsualRates::of(starts, day));
        let mut surprises = vec![RUSH_SURPRISE; starts.len()];
        for size in RUSH_SIZES {
            for (first, rush) in starts.windows(size).enumerate() {
                let Some(surprise) = self.surprise(starts, first, first + size - 1, usual.as_ref())
                else {
                    continue;
                };
                for (&(start, _, index), most) in rush.iter().zip(&mut surprises[first..]) {
                    if surprise > *most {
                        *most = surprise;
                        self.each[index] = Reach {
                            back_grains: start.abs_diff(rush[0].0) / self.grain,
                            ahead_grains: start.abs_diff(rush[size - 1].0) / self.grain,
                            keeps_time_of_day: false,
                        };
                    }
                }
            }
        }
    }

    /// Minus the log of the Chernoff bound on Poisson arrivals lying as close as those from `first`
    /// to `last`. `None` unless they are far denser than their neighbours, and play together.
    fn surprise(
        &self,
        starts: &[Start],
        first: usize,
        last: usize,
        usual: Option<&UsualRates>,
    ) -> Option<f64> {
        let width = |from: usize, to: usize| {
            starts[to].0.abs_diff(starts[from].0) as f64 + self.grain as f64
        };
        let (before, after) =
            (first.saturating_sub(NEIGHBOUR), (last + NEIGHBOUR).min(starts.len() - 1));
        let (seen, ticks) = ((last - first) as f64, width(first, last));
        let expected = (after - before) as f64 * ticks / width(before, after);
        let is_dense = |expected: f64| (expected * RUSH_RATE_RATIO < seen).then_some(expected);
        let expected = is_dense(expected)?;
        let usual = usual.map_or(0.0, |usual| usual.per_tick(starts[first].0));
        let expected = is_dense(expected.max(usual * ticks))?;
        let lengths: f64 = starts[first..=last].iter().map(|start| start.1 as f64).sum();
        (ticks <= lengths / (seen + 1.0)).then(|| seen * (seen / expected).ln() - seen + expected)
    }
}

/// The starts in each hour of the day, over the days that have any.
struct UsualRates {
    counts: [f64; 24],
    hour: i128,
    days: usize,
}

impl UsualRates {
    fn of(starts: &[Start], day: i128) -> Option<Self> {
        let mut rates = Self { counts: [0.0; 24], hour: day / 24, days: 0 };
        let mut day_end = i128::MIN;
        for &(start, ..) in starts {
            rates.counts[rates.hour_of(start)] += 1.0;
            if i128::from(start) >= day_end {
                (rates.days, day_end) = (rates.days + 1, i128::from(start) + day);
            }
        }
        (rates.days >= FEWEST_USUAL_DAYS).then_some(rates)
    }

    fn hour_of(&self, time: Tick) -> usize {
        i128::from(time).div_euclid(self.hour).rem_euclid(24) as usize
    }

    /// The rate in the three hours around the time of day of `time`.
    fn per_tick(&self, time: Tick) -> f64 {
        let hour = self.hour_of(time);
        let starts: f64 = [23, 0, 1].iter().map(|later| self.counts[(hour + later) % 24]).sum();
        starts / (3.0 * self.hour as f64 * self.days as f64)
    }
}
