//! Points in time and lengths, whether written as numbers, dates or `HH:MM:SS`.

use std::{cmp::Ordering, ops::Range};

use tisp_core::{TimeKind, TimeUnit, message, setting};

use super::{
    Decimal, Numbers,
    clock::{split_clock, time_of_day, written_length},
    date::{Dates, DatesState},
};
use crate::{
    NumberUnit, ReadOptions, Reading,
    error::{Fault, Result, quoted},
};

/// Seconds in this range are taken for Unix time: from 2001 to 2096.
const UNIX_SECONDS: Range<i64> = 1_000_000_000..4_000_000_000;
/// Spreadsheets number the days from 1982 to 2064 so.
const SERIAL_DAYS: Range<i64> = 30_000..60_000;

/// How the times of a file are written. Its first time decides.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Plain,
    Counted(NumberUnit),
    Unix(NumberUnit),
    TimeOfDay,
    Date,
}

/// Reads the times of one file, in seconds if their unit is known.
#[derive(Clone)]
pub struct Times {
    pub numbers: Numbers,
    pub dates: Dates,
    spelling: Option<Spelling>,
    pub assumed_seconds: bool,
    looks_like_serial_days: bool,
}

#[derive(PartialEq)]
pub struct TimesState(Numbers, DatesState, Option<Spelling>, [bool; 2]);

impl Times {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        Ok(Self {
            numbers: Numbers::new(options.decimal_mark),
            dates: Dates::new(options)?,
            spelling: None,
            assumed_seconds: false,
            looks_like_serial_days: false,
        })
    }

    /// Changes whenever something is learned that may settle an ambiguous value.
    pub fn knowledge(&self) -> impl PartialEq + use<> {
        (self.numbers, self.dates.order)
    }

    /// Changes whenever anything is learned or assumed.
    pub fn state(&self) -> TimesState {
        let noticed = [self.assumed_seconds, self.looks_like_serial_days];
        TimesState(self.numbers, self.dates.state(), self.spelling, noticed)
    }

    /// Takes note of the conventions that `text` shows, whatever else is wrong with it.
    pub fn learn(&mut self, text: &str) {
        if let Ok(None) = self.numbers.try_parse(text) {
            let _ = self.dates.try_parse(text);
        }
    }

    /// The kind of the times, and the places that their unit alone calls for.
    pub fn unit(&self) -> TimeUnit {
        let (kind, places) = match self.spelling {
            None | Some(Spelling::Plain) => (TimeKind::Plain, 0),
            Some(Spelling::Counted(unit)) => (TimeKind::Seconds, unit.seconds().places()),
            Some(Spelling::Unix(unit)) => (TimeKind::Clock, unit.seconds().places()),
            Some(Spelling::TimeOfDay) => (TimeKind::Seconds, 0),
            Some(Spelling::Date) => (TimeKind::Clock, 0),
        };
        TimeUnit { kind, places }
    }

    /// Whether a whole number of `unit` is as many ticks of `10^-places`.
    pub fn counts_ticks(&self, unit: Option<NumberUnit>, places: u32) -> bool {
        match (self.spelling, unit) {
            (Some(Spelling::Plain), None) => places == 0,
            (Some(Spelling::Counted(_) | Spelling::Unix(_)), Some(unit)) => {
                unit.seconds() == Decimal::new(1, places)
            }
            _ => false,
        }
    }

    /// Whether times are dates, and no pattern says how to read them.
    pub fn are_usual_dates(&self) -> bool {
        self.spelling == Some(Spelling::Date) && !self.dates.has_pattern()
    }

    pub fn are_times_of_day(&self) -> bool {
        self.spelling == Some(Spelling::TimeOfDay)
    }

    /// Forgets how times are written, after a first row that proved invalid.
    pub fn forget_spelling(&mut self) {
        self.spelling = None;
    }

    /// Reads a point in time. `unit` is what a plain number counts.
    pub fn point(&mut self, text: &str, unit: Option<NumberUnit>, is_utc: bool) -> Result<Decimal> {
        self.dates.are_utc = is_utc;
        let (time, spelling) = if let Some(time) = self.dates.try_pattern(text)? {
            (time, Spelling::Date)
        } else if let Some(seconds) = self.by_clock_pattern(text) {
            (seconds, Spelling::TimeOfDay)
        } else if let Some(number) = self.numbers.try_parse(text)? {
            self.number_as_point(number, unit, text)?
        } else if let Some(time) = self.dates.try_parse(text)? {
            (time, Spelling::Date)
        } else if let Some(seconds) = time_of_day(text) {
            (seconds, Spelling::TimeOfDay)
        } else {
            let message = format!("{} is not a number or a date that tisp knows", quoted(text));
            let has_digit = text.contains(|c: char| c.is_ascii_digit());
            let hint = if has_digit {
                message!(" (", setting("time_format"), " takes a pattern)")
            } else {
                Default::default()
            };
            return Err(Fault::row("not a time", message!(message, hint)));
        };
        use Spelling::{Counted, Date, Unix};
        match (*self.spelling.get_or_insert(spelling), spelling) {
            (first, this) if first == this => Ok(time),
            (Counted(_) | Unix(_), Counted(_) | Unix(_)) | (Date, Unix(_)) | (Unix(_), Date) => {
                Ok(time)
            }
            (first, _) => Err(Fault::row(
                "not a time",
                format!(
                    "{} is unlike the earlier times, which are {}",
                    quoted(text),
                    self.describe(first)
                ),
            )),
        }
    }

    fn by_clock_pattern(&self, text: &str) -> Option<Decimal> {
        if !self.dates.counts_minutes() {
            return self.dates.try_clock_pattern(text);
        }
        // The pattern itself would stop at 59 minutes.
        let (minutes, seconds) = text.split_once(':')?;
        let (_, _, seconds) = split_clock(&format!("0:00:{seconds}"))?;
        seconds?.checked_add((i64::from(minutes.parse::<u32>().ok()?) * 60).into())
    }

    /// How the number, date or time of day in a cell compares with the user's `limit`.
    pub fn compare(&mut self, cell: &str, is_utc: bool, limit: &str) -> Result<Ordering> {
        self.dates.are_utc = false;
        let (value, limit_value) = if let Ok(number) = limit.parse() {
            (self.numbers.try_parse(cell)?, number)
        } else if let Some(seconds) = time_of_day(limit) {
            (time_of_day(cell), seconds)
        } else if let Some(date) = self.dates.try_parse(limit)? {
            self.dates.are_utc = is_utc;
            let value =
                match (self.dates.try_pattern(cell)?, unix_unit(cell).zip(cell.parse().ok())) {
                    (None, Some((unit, number))) => Some(in_seconds(number, unit, cell)?),
                    (None, None) => self.dates.try_parse(cell)?,
                    (by_pattern, _) => by_pattern,
                };
            (value, date)
        } else {
            return Err(Fault::usage(message!(
                setting("where"),
                ": write ",
                quoted(limit),
                " with a decimal point and no other marks"
            )));
        };
        value.map(|value| value.cmp(&limit_value)).ok_or_else(|| {
            Fault::row(
                "not comparable",
                format!("{} cannot be compared with {}", quoted(cell), quoted(limit)),
            )
        })
    }

    fn number_as_point(
        &mut self,
        number: Decimal,
        unit: Option<NumberUnit>,
        text: &str,
    ) -> Result<(Decimal, Spelling)> {
        let within =
            |time, range: Range<i64>| (range.start.into()..range.end.into()).contains(&time);
        let Some(unit) = unit else {
            let could_be_serial = self.spelling.is_none() || self.looks_like_serial_days;
            self.looks_like_serial_days = could_be_serial && within(number, SERIAL_DAYS);
            return Ok((number, Spelling::Plain));
        };
        let seconds = in_seconds(number, unit, text)?;
        let is_unix = within(seconds, UNIX_SECONDS);
        Ok((seconds, if is_unix { Spelling::Unix(unit) } else { Spelling::Counted(unit) }))
    }

    /// Reads a length, after the start that it belongs to.
    pub fn length(&mut self, text: &str, unit: Option<NumberUnit>) -> Result<Decimal> {
        let is_plain = self.spelling == Some(Spelling::Plain);
        let seconds = match (self.numbers.try_parse(text)?, unit) {
            (Some(number), Some(unit)) => in_seconds(number, unit, text)?,
            (Some(number), None) => {
                self.assumed_seconds |= !is_plain;
                return Ok(number);
            }
            (None, _) => {
                self.by_clock_pattern(text).map_or_else(|| written_length(text, unit), Ok)?
            }
        };
        if is_plain {
            return Err(Fault::file(message!(
                "the length ",
                quoted(text),
                " has a unit, but the start has none; name it with ",
                setting("time_unit")
            )));
        }
        Ok(seconds)
    }

    /// Says in `reading` how times were read, and what was assumed.
    pub fn report(&self, places: u32, reading: &mut Reading) {
        reading.time_unit = self.describe(self.spelling.unwrap_or(Spelling::Plain));
        if self.assumed_seconds {
            reading.warn(message!(
                "durations were taken as seconds; if they are not, pass ",
                setting("time_unit")
            ));
        }
        if self.looks_like_serial_days && places >= 4 {
            reading.warn(message!(
                "the times look like a spreadsheet's day numbers, which are rounded; export them \
                 as dates, or pass ",
                setting("time_unit").to("d"),
                " ",
                setting("decimals").to("0")
            ));
        }
        if self.dates.met_clock_change {
            reading.warn(
                "some local times are skipped or repeated by a change of the clocks, and were \
                 read with the offset before it, unless that put an end before its start; an export in UTC has no such times",
            );
        }
    }

    fn describe(&self, spelling: Spelling) -> String {
        match spelling {
            Spelling::Plain => "plain numbers".into(),
            Spelling::Counted(unit) => unit.plural().into(),
            Spelling::Unix(unit) => format!("Unix time in {}", unit.plural()),
            Spelling::TimeOfDay => "hours and minutes".into(),
            Spelling::Date => self.dates.describe(),
        }
    }
}

impl NumberUnit {
    pub(crate) fn seconds(self) -> Decimal {
        match self {
            Self::Ns => Decimal::new(1, 9),
            Self::Us => Decimal::new(1, 6),
            Self::Ms => Decimal::new(1, 3),
            Self::S => 1.into(),
            Self::Min => 60.into(),
            Self::H => 3600.into(),
            Self::D => 86_400.into(),
        }
    }

    pub(crate) fn plural(self) -> &'static str {
        match self {
            Self::Ns => "nanoseconds",
            Self::Us => "microseconds",
            Self::Ms => "milliseconds",
            Self::S => "seconds",
            Self::Min => "minutes",
            Self::H => "hours",
            Self::D => "days",
        }
    }
}

/// The unit in which the number `text` would be a Unix time from 2001 on.
pub fn unix_unit(text: &str) -> Option<NumberUnit> {
    match text.bytes().take_while(u8::is_ascii_digit).count() {
        10 => Some(NumberUnit::S),
        13 => Some(NumberUnit::Ms),
        16 => Some(NumberUnit::Us),
        19 => Some(NumberUnit::Ns),
        _ => None,
    }
}

fn in_seconds(number: Decimal, unit: NumberUnit, text: &str) -> Result<Decimal> {
    let too_large = || Fault::row("out of range", format!("{} is out of range", quoted(text)));
    number.checked_mul(unit.seconds()).ok_or_else(too_large)
}
