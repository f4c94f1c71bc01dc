//! Apache Parquet. Only the columns in use are decoded.

use std::{
    borrow::Cow,
    fs::File,
    io::Read,
    panic::{AssertUnwindSafe, catch_unwind},
    path::Path,
};

use jiff::{SignedDuration, civil::DateTime};
use parquet::{
    basic::{ConvertedType, LogicalType, TimeUnit},
    column::reader::{ColumnReader, ColumnReaderImpl},
    data_type::DataType,
    errors::ParquetError,
    file::reader::{FileReader, SerializedFileReader},
    schema::types::{ColumnDescPtr, ColumnDescriptor},
};
use tisp_core::format_fixed;

use super::RowReader;
use crate::{
    collect::Collector,
    error::{Fault, Place, Result, quoted},
    input::Bytes,
    table::{Cells, Columns, Table},
    values::{EPOCH, trim},
};

const BATCH_ROWS: usize = 8192;
const NANOS_PER_SECOND: i128 = 1_000_000_000;
const NANOS_PER_DAY: i128 = 86_400 * NANOS_PER_SECOND;

pub struct ParquetReader {
    file: Box<dyn FileReader>,
    table: Table,
    /// The columns in use, by position.
    used: Vec<(usize, ColumnDescPtr)>,
    /// Their readers in the current row group.
    readers: Vec<ColumnReader>,
    next_group: usize,
}

impl ParquetReader {
    pub fn new(mut bytes: Bytes, path: &Path, sink: &mut Collector) -> Result<Self> {
        let file: Box<dyn FileReader> =
            if bytes.compression.is_none() && path != Path::new("-") && path.is_file() {
                let file = File::open(path)?;
                Box::new(guarded(|| SerializedFileReader::new(file))?)
            } else {
                // The index is at the end of the file.
                sink.forbid_stream("Parquet from a pipe or an archive")?;
                let mut whole = Vec::new();
                bytes.read_to_end(&mut whole)?;
                Box::new(guarded(|| SerializedFileReader::new(bytes::Bytes::from(whole)))?)
            };
        let schema = file.metadata().file_metadata().schema_descr_ptr();
        let names: Vec<_> = schema.columns().iter().map(|column| column.path().string()).collect();
        let columns = Columns::resolve(&names, &sink.options)?;
        let indices = columns.iter().flat_map(|(_, column)| &column.indices);
        let used: Vec<_> = indices.map(|&index| (index, schema.column(index))).collect();
        if let Some((index, _)) = used.iter().find(|(_, column)| column.max_rep_level() > 0) {
            let name = quoted(&names[*index]);
            return Err(Fault::file(format!(
                "column {name} holds lists; write one row for each segment"
            )));
        }
        let mut table = Table::new(sink)?;
        table.set_columns(columns, sink)?;
        Ok(Self { file, table, used, readers: Vec::new(), next_group: 0 })
    }

    /// The next rows as text, column by column. `None` at the end.
    fn next_batch(&mut self) -> Result<Option<Vec<Vec<String>>>, ParquetError> {
        loop {
            let readers = self.readers.iter_mut().zip(&self.used);
            let batch: Vec<_> = readers
                .map(|(reader, (_, column))| texts(reader, column))
                .collect::<Result<_, _>>()?;
            if batch.iter().any(|column| column.len() != batch[0].len()) {
                return Err(ParquetError::General("its columns differ in length".into()));
            } else if batch.iter().any(|column| !column.is_empty()) {
                return Ok(Some(batch));
            } else if self.next_group == self.file.num_row_groups() {
                return Ok(None);
            }
            let group = self.file.get_row_group(self.next_group)?;
            self.readers = self
                .used
                .iter()
                .map(|&(index, _)| group.get_column_reader(index))
                .collect::<Result<_, _>>()?;
            self.next_group += 1;
        }
    }
}

impl RowReader for ParquetReader {
    fn advance(&mut self, sink: &mut Collector) -> Result<bool> {
        let Some(batch) = guarded(|| self.next_batch())? else {
            return self.table.finish(sink).map(|()| false);
        };
        for row in 0..batch[0].len() {
            let cell = |index| {
                let column = self.used.iter().zip(&batch).find(|((used, _), _)| *used == index);
                Cow::Borrowed(column.map_or("", |(_, texts)| trim(&texts[row])))
            };
            self.table.push(
                Cells::new(Place::Row(sink.row_count + 1), self.table.columns(), cell),
                sink,
            )?;
        }
        self.table.report(sink);
        Ok(true)
    }
}

/// Runs the `parquet` crate, which panics on some damaged files.
fn guarded<T>(read: impl FnOnce() -> Result<T, ParquetError>) -> Result<T> {
    let problem = match catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string().escape_debug().to_string(),
        Err(_) => "it is inconsistent".into(),
    };
    Err(Fault::file(format!(
        "the Parquet file is cut short, damaged, or compressed with something other than Snappy, \
         gzip or zstd ({problem}); write it again"
    )))
}

/// The next values of a column as a CSV would have them, so that one set of rules reads both.
fn texts(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
) -> Result<Vec<String>, ParquetError> {
    let meaning = Meaning::of(column);
    let is_unsigned =
        matches!(column.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);
    let bytes = |bytes: &[u8]| match (meaning, str::from_utf8(bytes)) {
        (Meaning::Decimal { .. }, _) if bytes.len() <= 16 => meaning.write(big_endian(bytes)),
        (Meaning::Plain, Ok(text)) if column.type_length() <= 0 => text.into(),
        // Not a number, whatever its digits.
        _ => bytes.iter().fold("0x".into(), |hex, byte| format!("{hex}{byte:02x}")),
    };
    match reader {
        ColumnReader::BoolColumnReader(reader) => read(reader, column, bool::to_string),
        ColumnReader::Int32ColumnReader(reader) => read(reader, column, |&value| {
            meaning.write(if is_unsigned { value.cast_unsigned().into() } else { value.into() })
        }),
        ColumnReader::Int64ColumnReader(reader) => read(reader, column, |&value| {
            meaning.write(if is_unsigned { value.cast_unsigned().into() } else { value.into() })
        }),
        ColumnReader::Int96ColumnReader(reader) => read(reader, column, |value| {
            const JULIAN_DAY_OF_1970: i128 = 2_440_588;
            let [low, high, day] = [0, 1, 2].map(|word| i128::from(value.data()[word]));
            let nanos = (day - JULIAN_DAY_OF_1970) * NANOS_PER_DAY + (high << 32 | low);
            Meaning::Moment { nanos: 1, is_utc: true }.write(nanos)
        }),
        ColumnReader::FloatColumnReader(reader) => read(reader, column, f32::to_string),
        ColumnReader::DoubleColumnReader(reader) => read(reader, column, f64::to_string),
        ColumnReader::ByteArrayColumnReader(reader) => {
            read(reader, column, |value| bytes(value.data()))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            read(reader, column, |value| bytes(value.data()))
        }
    }
}

/// A null becomes empty text.
fn read<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    column: &ColumnDescriptor,
    write: impl Fn(&T::T) -> String,
) -> Result<Vec<String>, ParquetError> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let (rows, ..) = reader.read_records(BATCH_ROWS, Some(&mut levels), None, &mut values)?;
    let mut texts = values.iter().map(write);
    let is_null = |row| levels.get(row).is_some_and(|&level: &i16| level < column.max_def_level());
    Ok((0..rows)
        .map(|row| if is_null(row) { None } else { texts.next() }.unwrap_or_default())
        .collect())
}

fn big_endian(bytes: &[u8]) -> i128 {
    let sign = if bytes.first().is_some_and(|first| *first >= 0x80) { -1 } else { 0 };
    bytes.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte))
}

/// What the integers of a column stand for. `nanos` is the length of one.
#[derive(Clone, Copy)]
pub enum Meaning {
    Plain,
    Decimal { places: u32 },
    Moment { nanos: i128, is_utc: bool },
    TimeOfDay { nanos: i128 },
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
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
            (_, ConvertedType::DATE) => Self::Moment { nanos: NANOS_PER_DAY, is_utc: false },
            (_, ConvertedType::DECIMAL) => {
                Self::Decimal { places: column.type_scale().clamp(0, 76).cast_unsigned() }
            }
            _ => Self::Plain,
        }
    }

    pub fn write(self, value: i128) -> String {
        match self {
            Self::Plain => value.to_string(),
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
