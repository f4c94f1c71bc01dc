//! The forecast for one resource: futures that are made of the log's own days.

use std::ops::Range;

use super::{
    Record,
    curve::{DayCurve, ScaledDay, Standard},
    model::{Model, Trend},
};
use crate::generator;

/// Older days say little of the coming weeks.
pub const MOST_DAYS_LEARNT: usize = 182;
const WEEK_DAYS: i64 = 7;
/// The day on which a capacity runs out is sought this far ahead, if the period is shorter.
const LOOKAHEAD_DAYS: i64 = 26 * WEEK_DAYS;
/// Enough for a median, or for the forecasts of the record.
const FEWER_FUTURES: usize = 200;
const MOST_TESTS: usize = 10;
/// The percentiles of a range.
pub const RANGE: [f64; 3] = [0.05, 0.5, 0.95];

pub struct Forecaster<'a> {
    /// In order. There is at least one, and each has a need.
    pub days: &'a [&'a DayCurve],
    pub standard: Standard,
    pub seed: u64,
}

/// What a period needs in many futures.
pub struct Futures {
    /// For the whole period, from the least up.
    capacities: Vec<u64>,
    /// The [`RANGE`] of each day's need.
    pub daily_ranges: Vec<[u64; 3]>,
}

impl Futures {
    pub fn all_needing(capacity: u64) -> Self {
        Self { capacities: vec![capacity], daily_ranges: Vec::new() }
    }

    /// The least capacity that is enough in this `share` of the futures.
    pub fn capacity(&self, share: f64) -> u64 {
        percentile(&self.capacities, share)
    }

    /// The share of the futures in which `capacity` is enough.
    pub fn chance_of_enough(&self, capacity: u64) -> f64 {
        self.capacities.partition_point(|&need| need <= capacity) as f64
            / self.capacities.len() as f64
    }
}

impl Forecaster<'_> {
    /// Draws `count` futures of `period`.
    pub fn futures(&self, period: Range<i64>, count: usize) -> Futures {
        let mut capacities = Vec::with_capacity(count);
        let mut by_day = vec![Vec::with_capacity(count); period.clone().count()];
        self.draw(period, count, |future| {
            capacities.push(self.standard.capacity(future));
            for (needs, day) in by_day.iter_mut().zip(future) {
                needs.push(self.standard.round_up(day.need()));
            }
        });
        capacities.sort_unstable();
        by_day.iter_mut().for_each(|needs| needs.sort_unstable());
        let range = |needs: &Vec<u64>| RANGE.map(|share| percentile(needs, share));
        Futures { capacities, daily_ranges: by_day.iter().map(range).collect() }
    }

    /// The day from which a week more likely than not needs more than `capacity`.
    pub fn full_by(&self, capacity: u64, period: Range<i64>) -> Option<i64> {
        let weeks = (period.end - period.start).max(LOOKAHEAD_DAYS) / WEEK_DAYS;
        let mut short_futures = vec![0; weeks as usize];
        self.draw(period.start..period.start + weeks * WEEK_DAYS, FEWER_FUTURES, |future| {
            for (short, week) in short_futures.iter_mut().zip(future.chunks(WEEK_DAYS as usize)) {
                *short += usize::from(self.standard.capacity(week) > capacity);
            }
        });
        let week = short_futures.iter().position(|&short| 2 * short > FEWER_FUTURES)?;
        Some(period.start + week as i64 * WEEK_DAYS)
    }

    /// Forecasts stretches of `test_days` that end by `end`, each from the days before it alone.
    pub fn record(&self, end: i64, test_days: i64, confidence: f64) -> Record {
        let mut record = Record { tried: 0, held: 0, test_days };
        let firsts = (1..=MOST_TESTS as i64).map(|nth| end - nth * test_days);
        for first in
            firsts.take_while(|first| first - self.days[0].number >= test_days.max(WEEK_DAYS))
        {
            let stretch = first..first + test_days;
            let Some(needed) = self.need_of(stretch.clone()) else { continue };
            let earlier = &self.days[..self.days.partition_point(|day| day.number < first)];
            let futures = Self { days: earlier, ..*self }.futures(stretch, FEWER_FUTURES);
            record.tried += 1;
            record.held += u64::from(futures.capacity(confidence) >= needed);
        }
        record
    }

    /// What the days of the log in `stretch` needed, if there are any.
    pub fn need_of(&self, stretch: Range<i64>) -> Option<u64> {
        let within = self.days.iter().filter(|day| stretch.contains(&day.number));
        let days: Vec<_> = within.map(|day| ScaledDay::as_it_was(day)).collect();
        (!days.is_empty()).then(|| self.standard.capacity(&days))
    }

    fn draw(&self, period: Range<i64>, count: usize, mut on_future: impl FnMut(&[ScaledDay<'_>])) {
        let days = &self.days[self.days.len().saturating_sub(MOST_DAYS_LEARNT)..];
        let series: Vec<_> = days.iter().map(|day| (day.number, day.need.ln())).collect();
        let values: Vec<_> = days.iter().map(|day| (day.number, day.value.ln())).collect();
        let scaled = |&(like, log_need): &(usize, f64)| ScaledDay {
            curve: days[like],
            scale: log_need.exp() / days[like].need,
        };
        let random = &mut generator("futures", self.seed);
        Model::of(&series, Trend::of(&values)).draw_futures(count, period, random, |future| {
            on_future(&future.iter().map(scaled).collect::<Vec<_>>());
        });
    }
}

/// The least of `sorted` that this `share` of them does not pass.
fn percentile(sorted: &[u64], share: f64) -> u64 {
    sorted[((share * sorted.len() as f64).ceil() as usize).clamp(1, sorted.len()) - 1]
}
