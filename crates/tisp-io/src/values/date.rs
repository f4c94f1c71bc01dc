//! Dates as seconds from 1970.

use jiff::{
    SignedDuration, Span, Timestamp,
    civil::{Date, DateTime, Time},
    fmt::strtime,
    tz::{AmbiguousOffset, Offset, TimeZone},
};

use tisp_core::{message, setting};

use super::{
    Decimal,
    convention::Convention,
    date_syntax::{self, DateField, WrittenDate, Zone},
    typed::Value,
};
use crate::{
    ReadOptions,
    error::{Fault, FaultKind, Result, quoted},
};

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
/// Two-digit years below this are in the 2000s, as in POSIX.
const CENTURY_PIVOT: i16 = 69;

/// Which part of `01/02/03` comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum First {
    Day,
    Month,
    Year,
}

/// Reads the dates of one file, learning the order of day and month as it goes.
#[derive(Clone)]
pub struct Dates {
    pub order: Convention<First>,
    pattern: Option<String>,
    zone: Option<(TimeZone, String)>,
    /// Whether a date named no zone.
    pub needed_zone: bool,
    /// Whether a local time was one that a change of the clocks skips or repeats.
    pub met_clock_change: bool,
    /// Whether the dates now being read are UTC, whatever the zone.
    pub are_utc: bool,
    /// How much later the latest local time came again, when the clocks went back.
    repeat_seconds: i32,
}

/// What has been learned or assumed of the dates.
pub type DatesState = (Convention<First>, [bool; 2]);

impl Dates {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        let format = options.time_format.as_deref();
        let pattern = format.filter(|format| format.contains('%'));
        let order = match format {
            None => None,
            Some("dmy") => Some(First::Day),
            Some("mdy") => Some(First::Month),
            Some("ymd") => Some(First::Year),
            Some(pattern) if pattern.contains('%') => {
                let month_and_day = pattern.find('m').zip(pattern.find(['d', 'e']));
                month_and_day
                    .map(|(month, day)| if day < month { First::Day } else { First::Month })
            }
            Some(other) => {
                return Err(Fault::usage(message!(
                    setting("time_format"),
                    " ",
                    quoted(other),
                    ": expected dmy, mdy, ymd or a pattern such as '%d/%m/%Y %H:%M'"
                )));
            }
        };
        Ok(Self {
            order: Convention::new(order),
            pattern: pattern.map(Into::into),
            zone: crate::zone::zone_of(options)?.zip(options.timezone.clone()),
            needed_zone: false,
            met_clock_change: false,
            are_utc: false,
            repeat_seconds: 0,
        })
    }

    pub fn state(&self) -> DatesState {
        (self.order, [self.needed_zone, self.met_clock_change])
    }

    pub fn has_pattern(&self) -> bool {
        self.pattern.is_some()
    }

    pub fn describe(&self) -> String {
        let order = match (&self.pattern, self.order.known()) {
            (Some(pattern), _) => format!(" like {}", quoted(pattern)),
            (_, Some(First::Day)) => ", day first".into(),
            (_, Some(First::Month)) => ", month first".into(),
            _ => String::new(),
        };
        match &self.zone {
            _ if !self.needed_zone => format!("dates{order}"),
            Some((_, name)) => format!("dates{order}, in {name}"),
            None => format!("dates{order}, taken as UTC"),
        }
    }

    /// The second meaning of `time`, the latest that was read, if the clocks repeated it.
    pub fn repeated(&self, time: Decimal) -> Option<Decimal> {
        time.checked_add(i64::from(self.repeat_seconds).into()).filter(|_| self.repeat_seconds > 0)
    }

    /// The same time of day, so many days of the calendar later.
    pub fn days_after(&self, time: Decimal, days: i128) -> Option<Decimal> {
        let Some((zone, _)) = self.zone.as_ref().filter(|_| self.needed_zone && !self.are_utc)
        else {
            return time.checked_add(Decimal::new(days.checked_mul(86_400)?, 0));
        };
        let local =
            Timestamp::from_nanosecond(time.to_fixed(9)?).ok()?.to_zoned_datetime(zone.clone());
        let later =
            local.checked_add(Span::new().try_days(i64::try_from(days).ok()?).ok()?).ok()?;
        Some(Decimal::new(later.timestamp().as_nanosecond(), 9))
    }

    /// Whether the pattern says that `01:30` is minutes and seconds.
    pub fn counts_minutes(&self) -> bool {
        self.pattern.as_ref().is_some_and(|pattern| pattern.starts_with("%M:%S"))
    }

    /// The seconds from midnight, if there is a pattern with no date and `text` fits it.
    pub fn try_clock_pattern(&self, text: &str) -> Option<Decimal> {
        let parsed = strtime::parse(self.pattern.as_ref()?, text).ok()?;
        if parsed.year().is_some()
            || parsed.month().or(parsed.day()).is_some()
            || parsed.day_of_year().is_some()
        {
            return None;
        }
        let time = parsed.to_time().ok().or_else(|| {
            Time::new(
                0,
                parsed.minute()?,
                parsed.second().unwrap_or(0),
                parsed.subsec_nanosecond().unwrap_or(0),
            )
            .ok()
        })?;
        Some(Decimal::new(time.duration_since(Time::midnight()).as_nanos(), 9))
    }

    /// `None` unless there is a pattern and `text` fits it.
    pub fn try_pattern(&mut self, text: &str) -> Result<Option<Decimal>> {
        let parsed = self.pattern.as_ref().and_then(|pattern| strtime::parse(pattern, text).ok());
        let Some(parsed) = parsed else { return Ok(None) };
        if let Ok(moment) = parsed.to_timestamp() {
            return Ok(Some(Decimal::new(moment.as_nanosecond(), 9)));
        }
        let Ok(local) = parsed.to_datetime() else { return Ok(None) };
        let offset = i128::from(self.offset_seconds(local, Zone::Unstated)?);
        Ok(Some(Decimal::new(local.duration_since(EPOCH).as_nanos() - offset * 1_000_000_000, 9)))
    }

    /// `None` if `text` does not have the form of a date.
    pub fn try_parse(&mut self, text: &str) -> Result<Option<Decimal>> {
        let Some(written) = date_syntax::parse(text) else { return Ok(None) };
        if written.lacks_year {
            return Err(Fault::file(format!(
                "the date {} has no year; add one to each date",
                quoted(text)
            )));
        }
        let not_a_date =
            || Fault::row("not a time", format!("{} is not a date of the calendar", quoted(text)));
        let date = self.calendar_date(&written, text)?.ok_or_else(not_a_date)?;
        let offset = match written.zone {
            Zone::Offset(seconds) => {
                self.repeat_seconds = 0;
                seconds
            }
            zone => {
                let time_of_day = SignedDuration::from_secs(written.second_of_day.into());
                let local = date.to_datetime(Time::midnight()).checked_add(time_of_day);
                self.offset_seconds(local.map_err(|_| not_a_date())?, zone)?
            }
        };
        let seconds = midnight_seconds(date) + i64::from(written.second_of_day - offset);
        let with_digit =
            |units: i128, digit: u8| units.checked_mul(10)?.checked_add(i128::from(digit - b'0'));
        let digits = written.fraction.trim_end_matches('0');
        let units = digits.bytes().try_fold(seconds.into(), with_digit);
        Ok(units.map(|units| Decimal::new(units, digits.len() as u32)))
    }

    fn calendar_date(&mut self, written: &WrittenDate<'_>, text: &str) -> Result<Option<Date>> {
        use DateField::{Month, Short, Year};
        let year_first = self.order == Convention::Given(First::Year);
        let (year, first, second) = match written.parts {
            [Year(year), Short(month) | Month(month), Short(day)]
            | [Short(day), Month(month), Year(year)]
            | [Month(month), Short(day), Year(year)] => return Ok(date(year, month, day)),
            [Short(year), Short(month) | Month(month), Short(day)] if year_first => {
                return Ok(date(full_year(year), month, day));
            }
            [Short(day), Month(month), Short(year)] | [Month(month), Short(day), Short(year)] => {
                return Ok(date(full_year(year), month, day));
            }
            [Short(first), Short(second), Year(year)] => (year, first, second),
            [Short(first), Short(second), Short(year)] => {
                let is_given = matches!(self.order, Convention::Given(_));
                if !is_given && !matches!(written.separator, Some('/' | '.')) {
                    return Err(Fault::file(message!(
                        "any part of ",
                        quoted(text),
                        " could be the year; pass ",
                        setting("time_format").to("ymd"),
                        ", dmy or mdy"
                    )));
                }
                (full_year(year), first, second)
            }
            _ => return Ok(None),
        };
        let (day_first, month_first) = (date(year, second, first), date(year, first, second));
        let order = match (self.order, day_first, month_first) {
            (Convention::Given(order), ..) => order,
            _ if day_first == month_first => return Ok(day_first),
            (_, Some(_), Some(_)) => self.choose(written, text)?,
            (_, Some(_), None) => self.witness(First::Day, text)?,
            (_, None, _) => self.witness(First::Month, text)?,
        };
        Ok(match order {
            First::Day => day_first,
            First::Month => month_first,
            First::Year => None,
        })
    }

    fn choose(&mut self, written: &WrittenDate<'_>, text: &str) -> Result<First> {
        // No country that writes dates with points puts the month first.
        let usual = (written.separator == Some('.')).then_some(First::Day);
        self.order.rely(usual).ok_or_else(|| {
            let message = message!(
                quoted(text),
                " could have the day or the month first, and no other date settles it; pass ",
                setting("time_format").to("dmy"),
                " or ",
                setting("time_format").to("mdy")
            );
            Fault::new(FaultKind::Ambiguous, message)
        })
    }

    fn witness(&mut self, order: First, text: &str) -> Result<First> {
        if self.order.witness(order) && self.order != Convention::Mixed {
            return Ok(order);
        }
        Err(Fault::file(message!(
            quoted(text),
            " has day and month the other way round from earlier dates; pass ",
            setting("time_format").to("dmy"),
            " or ",
            setting("time_format").to("mdy")
        )))
    }

    fn offset_seconds(&mut self, local: DateTime, written: Zone<'_>) -> Result<i32> {
        let zone = self.zone.as_ref().map(|(zone, _)| zone);
        self.repeat_seconds = 0;
        match written {
            Zone::Offset(seconds) => Ok(seconds),
            Zone::Unstated if self.are_utc => Ok(0),
            Zone::Unstated => {
                self.needed_zone = true;
                Ok(match zone.map(|zone| zone.to_ambiguous_timestamp(local).offset()) {
                    None => 0,
                    Some(AmbiguousOffset::Unambiguous { offset }) => offset.seconds(),
                    Some(
                        AmbiguousOffset::Gap { before, after }
                        | AmbiguousOffset::Fold { before, after },
                    ) => {
                        self.met_clock_change = true;
                        self.repeat_seconds = before.seconds() - after.seconds();
                        before.seconds()
                    }
                })
            }
            Zone::Abbreviation(name) => {
                zone.and_then(|zone| offset_named(zone, local, name)).ok_or_else(|| {
                    Fault::file(message!(
                        "the zone abbreviation ",
                        quoted(name),
                        " does not fix an offset; pass the ",
                        setting("timezone"),
                        " that uses it, such as America/New_York"
                    ))
                })
            }
        }
    }
}

/// `text` as a typed value, if it is a date in the usual layout.
#[inline]
pub fn iso_moment(text: &str) -> Option<Value<'static>> {
    use DateField::{Short, Year};
    /// By the number of digits in the fraction of a second.
    const NANOS_PER_LAST_DIGIT: [i64; 10] =
        [0, 100_000_000, 10_000_000, 1_000_000, 100_000, 10_000, 1_000, 100, 10, 1];
    let written = date_syntax::parse_iso(text)?;
    let [Year(year), Short(month), Short(day)] = written.parts else { return None };
    let offset = match written.zone {
        Zone::Offset(seconds) => Some(seconds),
        _ => None,
    };
    let seconds = midnight_seconds(date(year, month, day)?)
        + i64::from(written.second_of_day - offset.unwrap_or(0));
    let nanos_per_digit = NANOS_PER_LAST_DIGIT.get(written.fraction.len())?;
    let digits = written.fraction.bytes().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0'));
    let nanos = digits * nanos_per_digit;
    let nanos_from_1970 = i128::from(seconds) * 1_000_000_000 + i128::from(nanos);
    Some(Value::Moment { nanos_from_1970, is_utc: offset.is_some() })
}

/// The offset of `zone` at `local`, if it then goes by `abbreviation`.
fn offset_named(zone: &TimeZone, local: DateTime, abbreviation: &str) -> Option<i32> {
    let candidates = zone.to_ambiguous_timestamp(local);
    [candidates.earlier(), candidates.later()].into_iter().flatten().find_map(|moment| {
        let info = zone.to_offset_info(moment);
        info.abbreviation().eq_ignore_ascii_case(abbreviation).then(|| info.offset().seconds())
    })
}

#[inline(always)]
fn date(year: i16, month: i16, day: i16) -> Option<Date> {
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// From 1970 to the start of `date`, in UTC.
#[inline(always)]
fn midnight_seconds(date: Date) -> i64 {
    // A timestamp is much quicker to get, but the last days of the calendar have none.
    match Offset::UTC.to_timestamp(date.into()) {
        Ok(midnight) => midnight.as_second(),
        Err(_) => date.duration_since(EPOCH.date()).as_secs(),
    }
}

fn full_year(two_digits: i16) -> i16 {
    two_digits + if two_digits < CENTURY_PIVOT { 2000 } else { 1900 }
}
