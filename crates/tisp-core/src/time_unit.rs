//! What a tick means to the user.

use jiff::{SignedDuration, civil::DateTime};

use crate::{Decimal, Message, Tick, format_fixed, message, setting};

const SECONDS_PER_DAY: i128 = 86_400;
/// Suffixes of a duration, with their length in nanoseconds.
const SUFFIXES: [(&str, i128); 10] = [
    ("w", 604_800_000_000_000),
    ("d", 86_400_000_000_000),
    ("h", 3_600_000_000_000),
    ("m", 60_000_000_000),
    ("min", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("µs", 1_000),
    ("ns", 1),
];

/// What the numbers of a trace count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeKind {
    /// Something that the trace does not name.
    #[default]
    Plain,
    /// Seconds from some origin.
    Seconds,
    /// Seconds from 1970-01-01 00:00 UTC.
    Clock,
}

/// The meaning of a tick: `10^-places` of what `kind` counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TimeUnit {
    /// What is counted.
    pub kind: TimeKind,
    /// Decimal places: at most 9 when seconds are counted, and at most 18 otherwise.
    pub places: u32,
}

impl TimeUnit {
    /// Ticks in a second, if the trace counts seconds.
    pub fn ticks_per_second(self) -> Option<u64> {
        (self.kind != TimeKind::Plain).then(|| 10_u64.pow(self.places))
    }

    /// Writes a point in time exactly, as the user would: a number, or RFC 3339 in UTC.
    pub fn format_time(self, time: Tick) -> String {
        let date = || date_time(i128::from(time) * 10_i128.pow(9 - self.places));
        match (self.kind == TimeKind::Clock).then(date).flatten() {
            Some(date) => format!("{date}Z"),
            None => format_fixed(time.into(), self.places),
        }
    }

    /// Writes a length exactly, in a form that [`parse_length`](Self::parse_length) reads back.
    pub fn format_length(self, ticks: u128) -> String {
        let mut rest = i128::try_from(ticks).unwrap_or(i128::MAX);
        let Some(per_second) = self.ticks_per_second().map(i128::from) else {
            return format_fixed(rest, self.places);
        };
        let mut text = String::new();
        for (suffix, seconds) in [('d', SECONDS_PER_DAY), ('h', 3600), ('m', 60)] {
            let count = rest / (seconds * per_second);
            rest %= seconds * per_second;
            if count > 0 {
                text += &format!("{count}{suffix}");
            }
        }
        if rest > 0 || text.is_empty() {
            text += &format!("{}s", format_fixed(rest, self.places));
        }
        text
    }

    /// Reads a length: a number in the trace's own unit or, if that is seconds, `90s` or `1h30m`.
    ///
    /// The error is a phrase that says what is wrong and what to write instead.
    pub fn parse_length(self, text: &str) -> Result<u64, Message> {
        let length = match (text.trim().parse::<Decimal>(), parse_duration_seconds(text)) {
            (Ok(number), _) => number,
            (_, Some(seconds)) if self.kind != TimeKind::Plain => seconds,
            (_, Some(_)) => {
                return Err(message!(
                    "this trace's times have no unit; give a plain number, or name the unit with ",
                    setting("time_unit")
                ));
            }
            _ => return Err("expected a length such as 500, 90s or 1h30m".into()),
        };
        if length.places() > self.places {
            let tick = self.format_length(1);
            return Err(message!("this trace counts in steps of {tick}; give a multiple of that"));
        }
        let ticks = length.to_fixed(self.places).and_then(|ticks| u64::try_from(ticks).ok());
        ticks.ok_or_else(|| "a length is from 0 to 2^64 - 1 ticks".into())
    }
}

/// What a clock shows this long after 1970 began. `None` if the year has over four digits.
pub fn date_time(nanos_from_1970: i128) -> Option<DateTime> {
    const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
    EPOCH.checked_add(SignedDuration::try_from_nanos_i128(nanos_from_1970)?).ok()
}

fn parse_duration_seconds(text: &str) -> Option<Decimal> {
    let mut rest = text.trim();
    let mut nanoseconds = 0_i128;
    loop {
        let (number, tail) = rest.split_at(rest.find(char::is_alphabetic)?);
        let suffix_bytes = tail.find(|c: char| !c.is_alphabetic()).unwrap_or(tail.len());
        let (_, factor) = SUFFIXES.iter().find(|(suffix, _)| *suffix == &tail[..suffix_bytes])?;
        let part = number
            .trim()
            .parse::<Decimal>()
            .ok()?
            .checked_mul(Decimal::new(*factor, 0))?
            .to_fixed(0)?;
        nanoseconds = nanoseconds.checked_add(part).filter(|_| part >= 0)?;
        rest = &tail[suffix_bytes..];
        if rest.is_empty() {
            return Some(Decimal::new(nanoseconds, 9));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLOCK_MS: TimeUnit = TimeUnit { kind: TimeKind::Clock, places: 3 };

    #[test]
    fn lengths_round_trip() {
        for (text, ticks) in [("1h30m", 5_400_000), ("0s", 0), ("2d0.25s", 172_800_250)] {
            assert_eq!(CLOCK_MS.parse_length(text), Ok(ticks));
            assert_eq!(CLOCK_MS.format_length(ticks.into()), text);
        }
        assert_eq!(CLOCK_MS.parse_length("1.5"), Ok(1500));
        assert_eq!(CLOCK_MS.parse_length("1 min 5ms"), Ok(60_005));
    }

    #[test]
    fn unusable_lengths_say_why() {
        let unitless = TimeUnit::default().parse_length("90s").unwrap_err();
        assert!(unitless.settings().eq([&setting("time_unit")]));
        assert!(CLOCK_MS.parse_length("1us").unwrap_err().to_string().contains("0.001s"));
        for text in ["-1", "1h-5m", "1h30", "h", "", "1e30"] {
            assert!(CLOCK_MS.parse_length(text).is_err(), "{text:?}");
        }
    }

    #[test]
    fn clock_times_are_dates_where_they_can_be() {
        assert_eq!(CLOCK_MS.format_time(-1), "1969-12-31T23:59:59.999Z");
        assert_eq!(CLOCK_MS.format_time(Tick::MAX), "9223372036854775.807");
    }
}
