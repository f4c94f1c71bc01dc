//! The typed values of Parquet files and data frames, as a CSV would have them.

use std::fmt::Write;

use tisp_core::{format_fixed, push_date_time};

pub const NANOS_PER_SECOND: i128 = 1_000_000_000;
const SECONDS_PER_DAY: i64 = 86_400;

/// What a cell holds.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Value<'a> {
    Missing,
    Text(&'a str),
    /// A name such as a UUID, which is no number whatever its digits.
    Bytes(&'a [u8]),
    Signed(i64),
    Unsigned(u64),
    Single(f32),
    Double(f64),
    Decimal {
        digits: i128,
        places: u32,
    },
    Date {
        days_from_1970: i64,
    },
    /// Unless `is_utc`, it is what a clock in an unnamed zone showed.
    Moment {
        nanos_from_1970: i128,
        is_utc: bool,
    },
    /// A duration, or a time of day.
    Elapsed {
        nanos: i128,
    },
}

impl Value<'_> {
    /// Appends it as text, so that one set of rules reads every table.
    pub(crate) fn spell(self, text: &mut String) {
        let written = match self {
            Self::Missing => Ok(()),
            Self::Text(value) => text.write_str(value),
            Self::Bytes(bytes) => {
                text.push_str("0x");
                bytes.iter().try_for_each(|byte| write!(text, "{byte:02x}"))
            }
            Self::Signed(value) => write!(text, "{value}"),
            Self::Unsigned(value) => write!(text, "{value}"),
            Self::Single(value) => write!(text, "{value}"),
            Self::Double(value) => write!(text, "{value}"),
            Self::Decimal { digits, places } => text.write_str(&format_fixed(digits, places)),
            Self::Date { days_from_1970: days } => {
                if push_date_time(text, days.saturating_mul(SECONDS_PER_DAY), 0) {
                    return text.truncate(text.len() - "T00:00:00".len());
                }
                write!(text, "day {days}")
            }
            Self::Moment { nanos_from_1970, is_utc } => {
                let (seconds, nanos) = seconds_and_nanos(nanos_from_1970);
                if push_date_time(text, seconds.try_into().unwrap_or(i64::MAX), nanos) {
                    return text.extend(is_utc.then_some('Z'));
                }
                write!(text, "timestamp {seconds} s")
            }
            // Hours, minutes and seconds can be read both as a point and as a length.
            Self::Elapsed { nanos } => {
                text.extend((nanos < 0).then_some('-'));
                let (seconds, nanos) = seconds_and_nanos(nanos.abs());
                let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
                write!(text, "{hours}:{minutes:02}:{:02}.{nanos:09}", seconds % 60)
            }
        };
        written.expect("a string takes any text");
    }
}

fn seconds_and_nanos(nanos: i128) -> (i128, u32) {
    // Most fit 64 bits, whose division is far quicker.
    let seconds = match i64::try_from(nanos) {
        Ok(nanos) => nanos.div_euclid(NANOS_PER_SECOND as i64).into(),
        Err(_) => nanos.div_euclid(NANOS_PER_SECOND),
    };
    (seconds, (nanos - seconds * NANOS_PER_SECOND) as u32)
}
