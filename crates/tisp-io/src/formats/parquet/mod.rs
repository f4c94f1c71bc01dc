//! Apache Parquet. Only the columns in use are decoded.

mod arrow_schema;
pub mod meaning;

use std::{
    borrow::Cow,
    fs::File,
    io::Read,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use parquet::{
    basic::ConvertedType,
    column::reader::{ColumnReader, ColumnReaderImpl},
    data_type::DataType,
    errors::ParquetError,
    file::reader::{FileReader, SerializedFileReader},
    schema::types::{ColumnDescPtr, ColumnDescriptor},
};

use self::meaning::{Meaning, NANOS_PER_DAY, big_endian, interval};
use super::RowReader;
use crate::{
    collect::Collector,
    error::{Fault, Place, Result, quoted},
    input::Bytes,
    table::{Columns, Role, Table},
    values::trim,
};

const BATCH_ROWS: usize = 8192;

pub struct ParquetReader {
    file: Box<dyn FileReader>,
    /// The columns in use, by position.
    used: Vec<(usize, ColumnDescPtr, Meaning)>,
    /// Their readers in the current row group.
    readers: Vec<ColumnReader>,
    next_group: usize,
    row_count: u64,
}

impl ParquetReader {
    pub fn new(mut bytes: Bytes, table: &mut Table, sink: &mut Collector) -> Result<Self> {
        let file: Box<dyn FileReader> = if let Some(path) = &bytes.plain_file {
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
        let nanos = |index: usize| {
            arrow_schema::duration_nanos(file.metadata().file_metadata(), &names[index])
        };
        // Where the starts are durations too, all count alike and can stay whole numbers.
        let has_offsets = columns[Role::Start].indices.iter().any(|&index| nanos(index).is_some());
        let described = |index| {
            let meaning = match nanos(index)
                .filter(|_| !has_offsets && columns[Role::Duration].indices == [index])
            {
                Some(nanos) => Meaning::TimeOfDay { nanos },
                None => Meaning::of(&schema.column(index)),
            };
            (index, schema.column(index), meaning)
        };
        let used: Vec<_> = columns.used_indices().into_iter().map(described).collect();
        if let Some((index, ..)) = used.iter().find(|(_, column, _)| column.max_rep_level() > 0) {
            let name = quoted(&names[*index]);
            return Err(Fault::file(format!(
                "column {name} holds lists; write one row for each segment"
            )));
        }
        table.set_columns(&Arc::new(columns), sink)?;
        Ok(Self { file, used, readers: Vec::new(), next_group: 0, row_count: 0 })
    }

    /// The next rows as text, column by column. `None` at the end.
    fn next_batch(&mut self) -> Result<Option<Vec<Vec<String>>>, ParquetError> {
        loop {
            let readers = self.readers.iter_mut().zip(&self.used);
            let batch: Vec<_> = readers
                .map(|(reader, (_, column, meaning))| texts(reader, column, *meaning))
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
                .map(|&(index, ..)| group.get_column_reader(index))
                .collect::<Result<_, _>>()?;
            self.next_group += 1;
        }
    }
}

impl RowReader for ParquetReader {
    fn advance(&mut self, table: &mut Table, sink: &mut Collector) -> Result<bool> {
        let Some(batch) = guarded(|| self.next_batch())? else {
            return Ok(false);
        };
        for row in 0..batch[0].len() {
            let cell = |index| {
                let column = self.used.iter().zip(&batch).find(|((used, ..), _)| *used == index);
                Cow::Borrowed(column.map_or("", |(_, texts)| trim(&texts[row])))
            };
            self.row_count += 1;
            let outcome = table.push(Place::Row(self.row_count), &cell, sink);
            sink.tolerate(Place::Row(self.row_count), outcome.map(drop))?;
        }
        table.report(sink);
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
    meaning: Meaning,
) -> Result<Vec<String>, ParquetError> {
    let is_unsigned =
        matches!(column.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);
    let bytes = |bytes: &[u8]| match (meaning, str::from_utf8(bytes)) {
        (Meaning::Decimal { .. }, _) if bytes.len() <= 16 => meaning.write(big_endian(bytes)),
        (Meaning::Interval, _) if bytes.len() == 12 => interval(bytes),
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
