//! Times as the user's clock shows them.

use std::ops::Range;

use jiff::Timestamp;
use tisp_core::{Tick, TimeKind, TimeUnit, TimeZone, date_time};

const DAY_SECONDS: i64 = 86_400;

/// The unit of a trace's times, and the zone to show them in.
#[derive(Clone, Debug, Default)]
pub struct Calendar {
    /// The meaning of a tick.
    pub unit: TimeUnit,
    zone: Option<TimeZone>,
}

impl Calendar {
    /// Without a `zone`, times are shown in UTC. It is ignored unless the times are dates.
    pub fn new(unit: TimeUnit, zone: Option<TimeZone>) -> Self {
        Self { unit, zone: zone.filter(|_| unit.kind == TimeKind::Clock) }
    }

    /// How far the clock is ahead of UTC at `time`.
    pub fn offset_ticks(&self, time: i128) -> i128 {
        i128::from(self.offset_seconds(time)) * 10_i128.pow(self.unit.places)
    }

    /// `time` exactly: a number, or RFC 3339 with the zone's offset.
    pub fn text(&self, time: Tick) -> String {
        let seconds = self.offset_seconds(time.into());
        let local = Tick::try_from(i128::from(time) + self.offset_ticks(time.into()));
        // RFC 3339 cannot write the offsets with seconds that zones had a century ago.
        let local = local.ok().filter(|_| seconds != 0 && seconds % 60 == 0);
        let local = local.map(|local| self.unit.format_time(local));
        match local.as_deref().and_then(|text| text.strip_suffix('Z')) {
            Some(text) => format!("{text}{}", offset_text(seconds)),
            None => self.unit.format_time(time),
        }
    }

    /// The local day that holds `time`: its number from 1 January 1970, and its ticks. `None` unless
    /// `time` is a date.
    pub fn day_of(&self, time: Tick) -> Option<(i64, Range<i128>)> {
        let ticks = self.unit.ticks_per_second().filter(|_| self.unit.kind == TimeKind::Clock)?;
        let second = time.div_euclid(ticks.try_into().ok()?);
        let zone = self.zone.clone().unwrap_or(TimeZone::UTC);
        let local = Timestamp::from_second(second).ok()?.to_zoned_datetime(zone);
        let number = (second + i64::from(local.offset().seconds())).div_euclid(DAY_SECONDS);
        let midnights = [local.start_of_day().ok()?, local.tomorrow().ok()?.start_of_day().ok()?];
        let [start, end] =
            midnights.map(|at| i128::from(at.timestamp().as_second()) * i128::from(ticks));
        Some((number, start..end))
    }

    /// The day with this `number` as `2025-03-31`. It is empty past the year 9999.
    pub fn date(number: i64) -> String {
        let nanos = i128::from(number) * i128::from(DAY_SECONDS) * 1_000_000_000;
        date_time(nanos).map(|midnight| midnight.date().to_string()).unwrap_or_default()
    }

    /// Such as `UTC`, `Europe/Lisbon` or `UTC+02:00`.
    pub fn zone_name(&self) -> String {
        match (self.zone.as_ref().and_then(TimeZone::iana_name), self.offset_seconds(0)) {
            (Some(name), _) => name.into(),
            (None, 0) => "UTC".into(),
            (None, seconds) => format!("UTC{}", offset_text(seconds)),
        }
    }

    fn offset_seconds(&self, time: i128) -> i32 {
        let offset = |zone: &TimeZone| {
            let second = i64::try_from(time.div_euclid(10_i128.pow(self.unit.places))).ok()?;
            Some(zone.to_offset(Timestamp::from_second(second).ok()?).seconds())
        };
        self.zone.as_ref().and_then(offset).unwrap_or(0)
    }
}

fn offset_text(seconds: i32) -> String {
    let minutes = seconds.abs() / 60;
    format!("{}{:02}:{:02}", if seconds < 0 { '-' } else { '+' }, minutes / 60, minutes % 60)
}
