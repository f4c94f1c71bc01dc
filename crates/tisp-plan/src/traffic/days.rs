//! The calendar days of a log. A request belongs to the day on which it starts.

use std::ops::Range;

use tisp_core::{Batch, Tick};
use tisp_engine::Timeline;

use super::Goal;

const HOURS_PER_DAY: usize = 24;

/// A day on which a request starts.
pub struct Day {
    /// From 1 January 1970.
    pub number: i64,
    pub ticks: Range<i128>,
    /// What its requests add to the objective.
    pub value: u128,
    pub starts_by_hour: [u32; HOURS_PER_DAY],
}

impl Day {
    pub fn requests(&self) -> u64 {
        self.starts_by_hour.iter().copied().map(u64::from).sum()
    }
}

/// The days of `requests` in order, or `None` if their times are not dates.
pub fn days_of(requests: &Batch, goal: &Goal) -> Option<Vec<Day>> {
    let hour_ticks = goal.calendar.unit.ticks_per_second()? * 3600;
    let (mut days, mut place) = (Vec::<Day>::new(), 0);
    for request in requests.iter() {
        let start = i128::from(request.start());
        // Most requests are on the day of the one before, which saves asking the calendar.
        if !days.get(place).is_some_and(|day| day.ticks.contains(&start)) {
            let (number, ticks) = goal.calendar.day_of(request.start())?;
            place = days.binary_search_by_key(&number, |day| day.number).unwrap_or_else(|place| {
                let starts_by_hour = [0; HOURS_PER_DAY];
                days.insert(place, Day { number, ticks, value: 0, starts_by_hour });
                place
            });
        }
        let day = &mut days[place];
        let hour = (start - day.ticks.start) as u64 / hour_ticks;
        // The day on which clocks go back has a 25th hour.
        day.starts_by_hour[(hour as usize).min(HOURS_PER_DAY - 1)] += 1;
        day.value += u128::from(goal.objective.value(&request));
    }
    Some(days)
}

/// The place among `days` of the one on which a request starts at `start`.
pub fn place_of(days: &[Day], start: Tick) -> usize {
    days.partition_point(|day| day.ticks.start <= start.into()).saturating_sub(1)
}

/// The highest load on each of `days`, including what began before midnight.
pub fn peaks(days: &[Day], timeline: &Timeline) -> Vec<u128> {
    let (mut events, mut load) = (&timeline.events[..], 0_i128);
    let mut highest_before = |end: i128| {
        let passed = events.partition_point(|event| i128::from(event.time()) < end);
        let mut highest = load;
        for &event in events.split_off(..passed).unwrap_or_default() {
            load += i128::from(timeline.change(event));
            highest = highest.max(load);
        }
        highest.cast_unsigned()
    };
    let peak = |day: &Day| {
        // What ends at midnight is not on this day, so its first tick is passed before counting.
        highest_before(day.ticks.start + 1);
        highest_before(day.ticks.end)
    };
    days.iter().map(peak).collect()
}
