//! Dates as RFC 3339 writes them, and time zones as far as showing a time needs them.

use std::{fmt, fmt::Write, ops::Range, panic::RefUnwindSafe, sync::Arc};

/// The years from -9999 to 9999.
const SECONDS_WITH_A_DATE: Range<i64> = -377_705_116_800..253_402_300_800;
const SECONDS_PER_DAY: i64 = 86_400;

/// Appends the date and time, with no zone. False, with nothing appended, if the year has over four digits.
#[must_use]
pub fn push_date_time(text: &mut String, seconds_from_1970: i64, nanos: u32) -> bool {
    if !SECONDS_WITH_A_DATE.contains(&seconds_from_1970) {
        return false;
    }
    let (year, month, day) = civil(seconds_from_1970.div_euclid(SECONDS_PER_DAY));
    let second = seconds_from_1970.rem_euclid(SECONDS_PER_DAY);
    let pairs = [
        year.abs() / 100,
        year.abs() % 100,
        month,
        day,
        second / 3600,
        second / 60 % 60,
        second % 60,
    ];
    let mut digits = *b"0000-00-00T00:00:00";
    for (pair, place) in pairs.into_iter().zip([0, 2, 5, 8, 11, 14, 17]) {
        digits[place] += pair as u8 / 10;
        digits[place + 1] += pair as u8 % 10;
    }
    text.push_str(if year < 0 { "-00" } else { "" });
    text.push_str(str::from_utf8(&digits).expect("it is ASCII"));
    if nanos > 0 {
        write!(text, ".{nanos:09}").expect("a string takes any text");
        text.truncate(text.trim_end_matches('0').len());
    }
    true
}

/// The year, month and day, by Howard Hinnant's method. Its years begin in March, so a leap day comes last.
fn civil(days_from_1970: i64) -> (i64, i64, i64) {
    const DAYS_PER_400_YEARS: i64 = 146_097;
    let days = days_from_1970 + 719_468;
    let (era, of_era) = (days.div_euclid(DAYS_PER_400_YEARS), days.rem_euclid(DAYS_PER_400_YEARS));
    let year = (of_era - of_era / 1460 + of_era / 36_524 - of_era / 146_096) / 365;
    let of_year = of_era - (365 * year + year / 4 - year / 100);
    let from_march = (5 * of_year + 2) / 153;
    let day = of_year - (153 * from_march + 2) / 5 + 1;
    (400 * era + year + (from_march + 2) / 12, (from_march + 2) % 12 + 1, day)
}

/// A time zone.
#[derive(Clone)]
pub struct Zone {
    /// Such as `Europe/Lisbon`. A fixed offset has none.
    pub name: Option<String>,
    /// How many seconds it is ahead of UTC, at a second from 1970.
    pub offset_seconds: Arc<dyn Fn(i64) -> i32 + Send + Sync + RefUnwindSafe>,
}

impl Zone {
    /// Always `seconds` ahead of UTC.
    pub fn fixed(seconds: i32) -> Self {
        Self { name: None, offset_seconds: Arc::new(move |_| seconds) }
    }

    fn identity(&self) -> (Option<&str>, i32) {
        (self.name.as_deref(), (self.offset_seconds)(0))
    }
}

impl fmt::Debug for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.identity().fmt(f)
    }
}

impl PartialEq for Zone {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Zone {}

#[cfg(test)]
mod tests {
    use jiff::{SignedDuration, civil::DateTime};

    use super::*;

    #[test]
    fn it_writes_what_jiff_does() {
        let Range { start, end } = SECONDS_WITH_A_DATE;
        let each_day = (-40_000..60_000).map(|day| day * (SECONDS_PER_DAY + 1));
        for seconds in
            (start..end).step_by(9_999_991).chain(each_day).chain([start - 1, end - 1, end])
        {
            let nanos = [0, 1, 250_000_000][seconds.rem_euclid(3) as usize];
            let since =
                SignedDuration::from_secs(seconds) + SignedDuration::from_nanos(nanos.into());
            let expected = DateTime::constant(1970, 1, 1, 0, 0, 0, 0).checked_add(since).ok();
            let mut text = String::new();
            let written = push_date_time(&mut text, seconds, nanos).then_some(text);
            assert_eq!(written, expected.map(|moment| moment.to_string()), "{seconds}");
        }
    }
}
