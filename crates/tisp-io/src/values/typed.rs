//! The typed values of Parquet files and data frames, as a CSV would have them.

use std::fmt::Write;

use tisp_core::{date_time, format_fixed};

const NANOS_PER_SECOND: i128 = 1_000_000_000;
pub const NANOS_PER_DAY: i128 = 86_400 * NANOS_PER_SECOND;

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

impl<'a> Value<'a> {
    /// What the text of a cell holds, where that takes no knowledge of the file to tell.
    #[inline(always)]
    pub(crate) fn of_text(text: &'a str) -> Self {
        if let Some(moment) = super::date::iso_moment(text) {
            return moment;
        }
        // `007` and `+7` are other ids than `7`.
        let is_plain = matches!(text.as_bytes(), [b'1'..=b'9', ..] | [b'0']);
        is_plain.then(|| text.parse().ok()).flatten().map_or(Self::Text(text), Self::Signed)
    }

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
                match date_time(i128::from(days) * NANOS_PER_DAY) {
                    Some(midnight) => write!(text, "{}", midnight.date()),
                    None => write!(text, "day {days}"),
                }
            }
            Self::Moment { nanos_from_1970, is_utc } => match date_time(nanos_from_1970) {
                Some(moment) => write!(text, "{moment}{}", if is_utc { "Z" } else { "" }),
                None => write!(text, "timestamp {} s", nanos_from_1970 / NANOS_PER_SECOND),
            },
            // Hours, minutes and seconds can be read both as a point and as a length.
            Self::Elapsed { nanos } => {
                text.extend((nanos < 0).then_some('-'));
                let (seconds, nanos) =
                    (nanos.abs() / NANOS_PER_SECOND, nanos.abs() % NANOS_PER_SECOND);
                let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
                write!(text, "{hours}:{minutes:02}:{:02}.{nanos:09}", seconds % 60)
            }
        };
        written.expect("a string takes any text");
    }
}
