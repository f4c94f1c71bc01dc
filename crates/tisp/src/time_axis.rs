//! An axis of round slices and round labels around a trace.

use tisp_core::{Batch, Tick, TimeKind, TimeUnit};
use tisp_engine::{Calendar, Slices};
use tisp_report::text;

const MOST_SLICES: i128 = 160;
const MOST_MARKS: i128 = 6;
const DAY_SECONDS: i128 = 86_400;
/// Round lengths under a day. Each divides a day, so every day is sliced at the same times.
const ROUND_SECONDS: [i128; 17] =
    [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
/// The spans, in days, that are marked by the month or the year.
const CALENDAR_DAYS: std::ops::Range<i128> = 90..40_000;
/// If the axis begins further than this many marks from 0, its labels would be long, so they count
/// from its beginning.
const NEAR_MARKS: i128 = 20;

/// Places from 0 to 1, with their labels.
type Marks = Vec<(f64, String)>;

pub struct TimeAxis {
    unit: TimeUnit,
    calendar: Calendar,
    /// The tick at which the first slice begins.
    origin: i128,
    pub slice_ticks: u64,
    slices: usize,
}

impl TimeAxis {
    /// `None` if there is no request.
    pub fn around(requests: &Batch, calendar: Calendar) -> Option<Self> {
        let unit = calendar.unit;
        let (first, last) =
            requests.span().map(|(first, last)| (i128::from(first), i128::from(last)))?;
        let slice = round_length(last - first, MOST_SLICES, unit);
        let origin = first - (first + calendar.offset_ticks(first)).rem_euclid(slice);
        let slices = ((last - origin + slice - 1) / slice) as usize;
        Some(Self { unit, calendar, origin, slice_ticks: slice as u64, slices })
    }

    pub fn slices(&self) -> Slices {
        Slices { origin: self.origin, ticks: self.slice_ticks, count: self.slices }
    }

    /// From 0 to 1, as finely as a screen shows.
    pub fn place(&self, time: i128) -> f64 {
        ((time - self.origin) as f64 / self.span() as f64 * 1e4).round() / 1e4
    }

    /// The axis's title and its marks.
    pub fn labels(&self) -> (String, Marks) {
        let step = round_length(self.span(), MOST_MARKS, self.unit);
        if let Some(labels) = self.clock_labels(step) {
            return labels;
        }
        let is_plain = self.unit.kind == TimeKind::Plain;
        let is_near = (0..=NEAR_MARKS * step).contains(&self.origin);
        let zero = if is_near && self.unit.kind != TimeKind::Clock { 0 } else { self.origin };
        let whole = 10_i128.pow(self.unit.places);
        let label = |time: i128| match time - zero {
            ticks if is_plain && step >= 10_000 * whole => text::rate((ticks / whole) as f64),
            ticks => self.unit.format_length(ticks as u128),
        };
        let marks = self.multiples(step, zero).map(|time| (self.place(time), label(time)));
        let since = if zero == 0 { String::new() } else { format!(" since {}", self.text(zero)) };
        let unit = if is_plain { ", in the trace's own unit" } else { "" };
        (format!("time{since}{unit}"), marks.collect())
    }

    /// `None` unless the times are dates with a year of four digits, whole seconds apart.
    fn clock_labels(&self, step: i128) -> Option<(String, Marks)> {
        let second = i128::from(self.unit.ticks_per_second()?);
        let is_date = |time| self.text(time).find('T') == Some("2024-01-31".len());
        if step < second || !is_date(self.origin) || !is_date(self.origin + self.span()) {
            return None;
        }
        let (day, zone) = (DAY_SECONDS * second, self.calendar.zone_name());
        if CALENDAR_DAYS.contains(&(self.span() / day)) {
            return Some((format!("date ({zone})"), self.month_marks(day)));
        }
        // Where the seconds, the minutes or the date end in `2024-01-31T18:00:00`.
        let part = match step / second {
            ..60 => 11..19,
            60..DAY_SECONDS => 11..16,
            _ => 0..10,
        };
        let mark = |(place, text): (f64, String)| (place, text[part.clone()].to_owned());
        let title = match step < day {
            true => format!("time of day ({zone}), from {}", &self.text(self.origin)[..10]),
            false => format!("date ({zone})"),
        };
        Some((title, self.clock_marks(step).map(mark).collect()))
    }

    /// Marks on the first days of months or, if it spans several, of years.
    fn month_marks(&self, day: i128) -> Marks {
        let months: Vec<_> =
            self.clock_marks(day).filter(|(_, date)| &date[8..10] == "01").collect();
        let years: Vec<_> =
            months.iter().filter(|(_, date)| &date[5..7] == "01").cloned().collect();
        let (firsts, length) = if years.len() >= 3 { (years, 4) } else { (months, 7) };
        let stride = firsts.len().div_ceil(MOST_MARKS as usize);
        firsts.iter().step_by(stride).map(|(at, date)| (*at, date[..length].to_owned())).collect()
    }

    /// The place and the text of each time at which the local clock shows whole `step`s.
    fn clock_marks(&self, step: i128) -> impl Iterator<Item = (f64, String)> {
        let first_offset = self.calendar.offset_ticks(self.origin);
        // The clocks may have changed since the first mark, by less than a long step.
        let time =
            move |time: i128| time + (first_offset - self.calendar.offset_ticks(time)) % step;
        let times = self.multiples(step, -first_offset).map(time);
        times.map(|time| (self.place(time).clamp(0.0, 1.0), self.text(time)))
    }

    /// The times on the axis that are whole `step`s from `zero`.
    fn multiples(&self, step: i128, zero: i128) -> impl Iterator<Item = i128> {
        let first = self.origin + (zero - self.origin).rem_euclid(step);
        (0..=(self.origin + self.span() - first).div_euclid(step)).map(move |n| first + n * step)
    }

    fn span(&self) -> i128 {
        i128::from(self.slice_ticks) * self.slices as i128
    }

    fn text(&self, time: i128) -> String {
        match Tick::try_from(time) {
            Ok(time) => self.calendar.text(time),
            Err(_) => tisp_core::format_fixed(time, self.unit.places),
        }
    }
}

/// The shortest round length of which `parts` cover `span`.
fn round_length(span: i128, parts: i128, unit: TimeUnit) -> i128 {
    let covers = |length: &i128| length * parts >= span;
    let decimal = |base: i128| {
        let mut lengths = (0..).flat_map(|power| [1, 2, 5].map(|n| n * base * 10_i128.pow(power)));
        lengths.find(covers).expect("the lengths grow without end")
    };
    match unit.ticks_per_second().map(i128::from).filter(|second| !covers(second)) {
        Some(second) => (ROUND_SECONDS.iter().map(|seconds| seconds * second).find(covers))
            .unwrap_or_else(|| decimal(DAY_SECONDS * second)),
        None => decimal(1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(kind: TimeKind, start: Tick, length: Tick) -> String {
        let requests = Batch::from_bounds([[(start, start + length)]]);
        let (title, marks) =
            TimeAxis::around(&requests, Calendar::new(TimeUnit { kind, places: 0 }, None))
                .unwrap()
                .labels();
        marks.into_iter().fold(title + ":", |text, (_, label)| format!("{text} {label}"))
    }

    #[test]
    fn marks_fall_on_round_times() {
        const NEW_YEAR_2024: Tick = 1_704_067_200;
        assert_eq!(
            labels(TimeKind::Clock, NEW_YEAR_2024 + 64_900, 3 * 3600),
            "time of day (UTC), from 2024-01-01: 18:00 19:00 20:00 21:00"
        );
        assert_eq!(
            labels(TimeKind::Clock, NEW_YEAR_2024 - 86_400, 1000 * 86_400),
            "date (UTC): 2024 2025 2026"
        );
        assert_eq!(labels(TimeKind::Seconds, 0, 5400), "time: 0s 15m 30m 45m 1h 1h15m 1h30m");
        assert_eq!(
            labels(TimeKind::Plain, 1 << 60, 4),
            "time since 1152921504606846976, in the trace's own unit: 0 1 2 3 4"
        );
    }
}
