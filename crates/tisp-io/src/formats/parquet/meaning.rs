//! What the values in a column of Parquet stand for.

use parquet::{
    basic::{ConvertedType, LogicalType, TimeUnit},
    data_type::Int96,
    schema::types::ColumnDescriptor,
};

use crate::values::typed::{NANOS_PER_DAY, Value};

/// The old form of a timestamp.
pub fn moment(value: &Int96) -> Value<'static> {
    const JULIAN_DAY_OF_1970: i128 = 2_440_588;
    let [low, high, day] = [0, 1, 2].map(|word| i128::from(value.data()[word]));
    let nanos_from_1970 = (day - JULIAN_DAY_OF_1970) * NANOS_PER_DAY + (high << 32 | low);
    Value::Moment { nanos_from_1970, is_utc: true }
}

/// What the integers of a column stand for. `nanos` is the length of one.
#[derive(Clone, Copy)]
pub enum Meaning {
    Plain,
    /// Bytes of a fixed length, such as a UUID.
    Name,
    Decimal {
        places: u32,
    },
    Moment {
        nanos: i128,
        is_utc: bool,
    },
    Date,
    /// A time of day or a duration, which are written alike.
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
            _ if column.type_length() > 0 => Self::Name,
            _ => Self::Plain,
        }
    }

    pub fn of_integer(self, value: i128) -> Value<'static> {
        match self {
            Self::Plain | Self::Name | Self::Interval => {
                value.try_into().map_or(Value::Unsigned(value as u64), Value::Signed)
            }
            Self::Date => Value::Date { days_from_1970: value.try_into().unwrap_or(i64::MAX) },
            Self::Decimal { places } => Value::Decimal { digits: value, places },
            Self::Moment { nanos, is_utc } => {
                Value::Moment { nanos_from_1970: value * nanos, is_utc }
            }
            Self::TimeOfDay { nanos } => Value::Elapsed { nanos: value * nanos },
        }
    }

    pub fn of_bytes(self, bytes: &[u8]) -> Value<'_> {
        match (self, str::from_utf8(bytes)) {
            (Self::Decimal { places }, _) if bytes.len() <= 16 => {
                let sign = if bytes.first().is_some_and(|first| *first >= 0x80) { -1 } else { 0 };
                let digits = bytes.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte));
                Value::Decimal { digits, places }
            }
            (Self::Interval, _) if bytes.len() == 12 => {
                let word =
                    |index: usize| i128::from(u32::from_le_bytes(bytes.as_chunks().0[index]));
                match [0, 1, 2].map(word) {
                    [0, days, millis] => {
                        Value::Elapsed { nanos: days * NANOS_PER_DAY + millis * 1_000_000 }
                    }
                    // Months have no fixed length. This text is no duration, so the row is refused.
                    _ => Value::Text("some months"),
                }
            }
            (Self::Plain, Ok(text)) => Value::Text(text),
            _ => Value::Bytes(bytes),
        }
    }
}
