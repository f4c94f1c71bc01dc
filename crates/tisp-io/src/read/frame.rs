//! A data frame: typed columns in memory. Its values mean what they would in Parquet.

use std::{borrow::Cow, fmt, fmt::Write, path::Path, sync::Arc};

use jiff::{Timestamp, tz::Offset};
use tisp_core::{Monitor, Trace};

use crate::{
    Format, ReadError, ReadOptions, Reading,
    collect::Collector,
    error::{Fault, Place, Result, quoted},
    formats::parquet::meaning::Meaning,
    reshape,
    table::{Columns, Table},
    values::trim,
};

const ROWS_BETWEEN_CHECKS: usize = 8192;

/// Named columns, in chunks of rows.
pub trait Frame: fmt::Debug + Send + Sync {
    /// The name of each column.
    fn names(&self) -> Vec<String>;

    /// The number of rows in each chunk.
    fn chunk_rows(&self) -> Vec<usize>;

    /// One column of one chunk. The error says what it holds instead of values, and the remedy.
    fn column(&self, chunk: usize, column: usize) -> Result<Column<'_>, String>;
}

/// Gives the value in a row of its chunk.
pub type Column<'a> = Box<dyn Fn(usize) -> Value<'a> + 'a>;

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

/// Reads a whole frame, as [`load`](crate::load) reads a file.
pub fn load(
    frame: &dyn Frame,
    options: &ReadOptions,
    monitor: &Monitor,
) -> Result<(Trace, Reading), ReadError> {
    reshape::check_growth(options)?;
    check_settings(options)?;
    let mut sink = Collector::new(options, false);
    sink.reading.is_frame = true;
    sink.begin_file(Path::new("table"));

    let outcome = push_rows(frame, &mut sink, monitor);
    sink.first_fault(outcome)?;
    Ok((super::arrange(None, &mut sink)?, sink.reading))
}

fn check_settings(options: &ReadOptions) -> Result<()> {
    if options.encoding.is_some() {
        Err(Fault::usage("‹encoding› applies only to a file"))
    } else if options.format.is_some_and(|format| format != Format::Netflix) {
        Err(Fault::usage("‹format› applies only to a file"))
    } else {
        Ok(())
    }
}

fn push_rows(frame: &dyn Frame, sink: &mut Collector, monitor: &Monitor) -> Result<()> {
    let (names, chunk_rows) = (frame.names(), frame.chunk_rows());
    let columns = Columns::resolve(&names, &sink.options)?;
    let used = columns.used_indices();
    let mut table = Table::new(sink)?;
    table.set_columns(&Arc::new(columns), sink)?;
    sink.requests.reserve(chunk_rows.iter().sum());

    let (mut texts, mut number) = (vec![String::new(); names.len()], 0);
    for (chunk, &rows) in chunk_rows.iter().enumerate() {
        let open = |&index: &usize| {
            let refuse = |why| Fault::file(format!("column {} holds {why}", quoted(&names[index])));
            frame.column(chunk, index).map_err(refuse)
        };
        let values = used.iter().map(open).collect::<Result<Vec<_>>>()?;
        for row in 0..rows {
            if row % ROWS_BETWEEN_CHECKS == 0 {
                monitor.check().map_err(|_| Fault::file("reading was cancelled"))?;
            }
            for (&index, value) in used.iter().zip(&values) {
                value(row).spell(&mut texts[index]);
            }
            let cell = |index: usize| Cow::Borrowed(trim(&texts[index]));
            number += 1;
            let outcome = table.push(Place::Row(number), &cell, sink);
            sink.tolerate(Place::Row(number), outcome.map(drop))?;
        }
    }
    table.report(sink);
    sink.first_fault(Ok(()))?;
    table.finish(sink)
}

impl Value<'_> {
    /// Replaces `text` by the value as a CSV would have it, so that one set of rules reads both.
    fn spell(self, text: &mut String) {
        text.clear();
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
            Self::Decimal { digits, places } => {
                text.write_str(&Meaning::Decimal { places }.write(digits))
            }
            Self::Date { days_from_1970 } => {
                text.write_str(&Meaning::Date.write(days_from_1970.into()))
            }
            Self::Moment { nanos_from_1970, is_utc } => {
                match i64::try_from(nanos_from_1970) {
                    Ok(nanos) => push_moment(text, nanos, is_utc),
                    Err(_) => *text = Meaning::Moment { nanos: 1, is_utc }.write(nanos_from_1970),
                }
                Ok(())
            }
            // Hours, minutes and seconds can be read both as a point and as a length.
            Self::Elapsed { nanos } => {
                text.extend((nanos < 0).then_some('-'));
                text.write_str(&Meaning::TimeOfDay { nanos: 1 }.write(nanos.abs()))
            }
        };
        written.expect("a string takes any text");
    }
}

/// Writes a moment from 1677 to 2262 as [`Meaning`] does, without its wide division and allocation.
fn push_moment(text: &mut String, nanos_from_1970: i64, is_utc: bool) {
    const NANOS_PER_SECOND: i64 = 1_000_000_000;
    let second = Timestamp::from_second(nanos_from_1970.div_euclid(NANOS_PER_SECOND));
    let at = Offset::UTC.to_datetime(second.expect("these years are in range"));
    let (century, year) = ((at.year() / 100) as i8, (at.year() % 100) as i8);
    let pairs = [century, year, at.month(), at.day(), at.hour(), at.minute(), at.second()];
    let mut digits = *b"0000-00-00T00:00:00";
    for (pair, place) in pairs.into_iter().zip([0, 2, 5, 8, 11, 14, 17]) {
        digits[place] += pair as u8 / 10;
        digits[place + 1] += pair as u8 % 10;
    }
    text.push_str(str::from_utf8(&digits).expect("it is ASCII"));
    let fraction = nanos_from_1970.rem_euclid(NANOS_PER_SECOND);
    if fraction > 0 {
        write!(text, ".{fraction:09}").expect("a string takes any text");
        text.truncate(text.trim_end_matches('0').len());
    }
    text.extend(is_utc.then_some('Z'));
}
