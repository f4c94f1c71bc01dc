//! Parquet's dates, times and decimals, as a CSV would have them.

use jiff::{SignedDuration, civil::DateTime};
use parquet::{
    basic::{ConvertedType, LogicalType, TimeUnit},
    schema::types::ColumnDescriptor,
};
use tisp_core::format_fixed;

use crate::values::EPOCH;

const NANOS_PER_SECOND: i128 = 1_000_000_000;
pub const NANOS_PER_DAY: i128 = 86_400 * NANOS_PER_SECOND;

/// Twelve bytes of months, days and milliseconds. Months have no fixed length, and will be refused.
pub fn interval(bytes: &[u8]) -> String {
    let [months, days, millis] =
        [0, 1, 2].map(|word| i128::from(u32::from_le_bytes(bytes.as_chunks().0[word])));
    match months {
        0 => Meaning::TimeOfDay { nanos: 1 }.write(days * NANOS_PER_DAY + millis * 1_000_000),
        _ => format!("{months} months"),
    }
}

pub fn big_endian(bytes: &[u8]) -> i128 {
    let sign = if bytes.first().is_some_and(|first| *first >= 0x80) { -1 } else { 0 };
    bytes.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte))
}

/// What the integers of a column stand for. `nanos` is the length of one.
#[derive(Clone, Copy)]
pub enum Meaning {
    Plain,
    Decimal {
        places: u32,
    },
    Moment {
        nanos: i128,
        is_utc: bool,
    },
    Date,
    /// Or a length, which is written alike.
    TimeOfDay {
        nanos: i128,
    },
    Interval,
}

impl Meaning {
    pub fn of(column: &ColumnDescriptor) -> Self {
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1_000,
            TimeUnit::NANOS => 1,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(kind)), _) => {
                Self::Moment { nanos: nanos(&kind.unit), is_utc: kind.is_adjusted_to_u_t_c }
            }
            (Some(LogicalType::Time(kind)), _) => Self::TimeOfDay { nanos: nanos(&kind.unit) },
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Moment { nanos: 1_000_000, is_utc: true },
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Moment { nanos: 1_000, is_utc: true },
            (_, ConvertedType::TIME_MILLIS) => Self::TimeOfDay { nanos: 1_000_000 },
            (_, ConvertedType::TIME_MICROS) => Self::TimeOfDay { nanos: 1_000 },
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::INTERVAL) => Self::Interval,
            (_, ConvertedType::DECIMAL) => {
                Self::Decimal { places: column.type_scale().clamp(0, 76).cast_unsigned() }
            }
            _ => Self::Plain,
        }
    }

    pub fn write(self, value: i128) -> String {
        match self {
            Self::Plain | Self::Interval => value.to_string(),
            Self::Date => date_time(value * NANOS_PER_DAY)
                .map_or(format!("day {value}"), |moment| moment.date().to_string()),
            Self::Decimal { places } => format_fixed(value, places),
            Self::Moment { nanos, is_utc } => match date_time(value * nanos) {
                Some(moment) if is_utc => format!("{moment}Z"),
                Some(moment) => moment.to_string(),
                None => format!("timestamp {value}"),
            },
            Self::TimeOfDay { nanos } => {
                let (seconds, fraction) =
                    (value * nanos / NANOS_PER_SECOND, value * nanos % NANOS_PER_SECOND);
                format!(
                    "{}:{:02}:{:02}.{fraction:09}",
                    seconds / 3600,
                    seconds / 60 % 60,
                    seconds % 60
                )
            }
        }
    }
}

fn date_time(nanos_from_1970: i128) -> Option<DateTime> {
    EPOCH.checked_add(SignedDuration::try_from_nanos_i128(nanos_from_1970)?).ok()
}
