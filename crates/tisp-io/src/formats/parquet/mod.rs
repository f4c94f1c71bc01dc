//! Apache Parquet. Only the columns in use are decoded.

mod arrow_schema;
mod batches;
mod meaning;
mod rows;
mod shared_file;

use std::{
    collections::VecDeque,
    fs::File,
    io::Read,
    iter,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use parquet::{
    basic::ConvertedType,
    errors::ParquetError,
    file::reader::{FileReader, SerializedFileReader},
    schema::types::{ColumnDescPtr, ColumnDescriptor},
};

use self::{
    batches::{BATCH_ROWS, Batch, Batches},
    meaning::{Meaning, moment},
    rows::{Rows, Values},
    shared_file::SharedFile,
};
use super::RowReader;
use crate::{
    apart::{Apart, Fork},
    collect::Collector,
    error::{Fault, Result, quoted},
    input::Bytes,
    table::{Header, Role, Table, TypedRows, try_columns},
    values::typed::Value,
};

/// More than a sample holds.
const FIRST_ROWS: usize = 16_384;
/// Over all columns. It is enough to keep many threads busy.
const VALUES_AT_ONCE: usize = 1 << 20;

pub struct ParquetReader {
    batches: Batches,
    /// Those that are yet to be read.
    decoded: VecDeque<Result<Batch>>,
    /// Each column.
    described: Vec<(ColumnDescPtr, Meaning)>,
    rows: TypedRows,
    apart: Apart,
}

impl ParquetReader {
    pub fn new(mut bytes: Bytes, table: &mut Table, sink: &mut Collector) -> Result<Self> {
        let file: Box<dyn FileReader> = if let Some(path) = &bytes.plain_file {
            let file = SharedFile::new(File::open(path)?)?;
            guarded(|| Ok(Box::new(SerializedFileReader::new(file)?) as _))?
        } else {
            // The index is at the end of the file.
            sink.forbid_stream("Parquet from a pipe or an archive")?;
            let mut whole = Vec::new();
            bytes.read_to_end(&mut whole)?;
            guarded(|| Ok(Box::new(SerializedFileReader::new(bytes::Bytes::from(whole))?) as _))?
        };
        let schema = file.metadata().file_metadata().schema_descr_ptr();
        let names: Vec<_> = schema.columns().iter().map(|column| column.path().string()).collect();
        let header = Arc::new(Header::new(&names));
        let columns = try_columns(&header, None, &sink.options).unwrap_or_default();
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
            (schema.column(index), meaning)
        };
        let is_list = |index: &usize| schema.column(*index).max_rep_level() > 0;
        if let Some(index) = columns.used_indices().into_iter().find(is_list) {
            let name = quoted(&names[index]);
            return Err(Fault::file(format!(
                "column {name} holds lists; write one row for each segment"
            )));
        }
        let readable: Vec<_> = (0..names.len()).filter(|index| !is_list(index)).collect();
        let described = (0..names.len()).map(described).collect();
        table.announce(&header, sink)?;
        let (batches, rows) = (Batches::new(file), TypedRows::new(header, readable));
        Ok(Self { batches, decoded: VecDeque::new(), described, rows, apart: Apart::default() })
    }
}

impl RowReader for ParquetReader {
    fn advance(&mut self, table: &mut Table, sink: &mut Collector) -> Result<bool> {
        let Self { batches, decoded, described, rows, apart } = self;
        if decoded.is_empty() {
            // The first rows need every column, for the sample, and later rows only those in use.
            let (columns, most_rows) = match batches.has_begun() {
                false => (rows.given(), FIRST_ROWS),
                true => (rows.narrow(), usize::MAX),
            };
            let most_rows = most_rows.min(VALUES_AT_ONCE.div_ceil(columns.len().max(1)));
            *decoded = batches.decode_next(columns, most_rows.div_ceil(BATCH_ROWS)).into();
        }
        if decoded.len() > 1
            && apart.begin_step(sink)
            && let Some(fork) = Fork::of(table, sink)
        {
            let read = |batch: &Result<Batch>| {
                let batch = batch.as_ref().ok()?;
                fork.read(|table, sink| push_rows(batch, described, &mut rows.clone(), table, sink))
            };
            let unread = apart.read(iter::from_fn(|| decoded.pop_front()), read, |part| {
                table.add_part(part, sink)
            })?;
            unread.into_iter().rev().for_each(|batch| decoded.push_front(batch));
            return Ok(true);
        }
        // A stream takes its decimal places from its first step, so that should see many rows.
        let batch_count = if sink.is_stream() { decoded.len() } else { decoded.len().min(1) };
        for batch in decoded.drain(..batch_count) {
            push_rows(&batch?, described, rows, table, sink)?;
        }
        Ok(batch_count > 0)
    }
}

fn push_rows(
    batch: &Batch,
    described: &[(ColumnDescPtr, Meaning)],
    rows: &mut TypedRows,
    table: &mut Table,
    sink: &mut Collector,
) -> Result<()> {
    let values_in = |index: &usize| {
        let (column, meaning) = &described[*index];
        values_of(&batch.columns[index], column, *meaning)
    };
    let mut columns: Vec<_> = rows.given().iter().map(values_in).collect();
    let mut values = vec![Value::Missing; columns.len()];
    for number in (batch.rows_before + 1..).take(batch.row_count) {
        for (value, column) in values.iter_mut().zip(&mut columns) {
            *value = column.next().unwrap_or(Value::Missing);
        }
        rows.push(number, &values, table, sink)?;
    }
    Ok(())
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

/// The value in each of `rows`, and then missing ones.
fn values_of<'a>(
    rows: &'a Rows,
    column: &ColumnDescriptor,
    meaning: Meaning,
) -> impl Iterator<Item = Value<'a>> + use<'a> {
    let is_unsigned =
        matches!(column.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);
    let integer = move |signed: i64, unsigned: u64| {
        meaning.of_integer(if is_unsigned { unsigned.into() } else { signed.into() })
    };
    let value = move |at: usize| match &rows.values {
        Values::Bool(all) => {
            all.get(at).map(|&value| Value::Text(if value { "true" } else { "false" }))
        }
        Values::Int32(all) => {
            all.get(at).map(|&value| integer(value.into(), value.cast_unsigned().into()))
        }
        Values::Int64(all) => all.get(at).map(|&value| integer(value, value.cast_unsigned())),
        Values::Int96(all) => all.get(at).map(moment),
        Values::Float(all) => all.get(at).copied().map(Value::Single),
        Values::Double(all) => all.get(at).copied().map(Value::Double),
        Values::ByteArray(all) => all.get(at).map(|value| meaning.of_bytes(value.data())),
        Values::FixedLenByteArray(all) => all.get(at).map(|value| meaning.of_bytes(value.data())),
    };
    let (full_level, mut places) = (column.max_def_level(), 0..);
    (0..).map(move |row| match rows.levels.get(row) {
        Some(&level) if level < full_level => Value::Missing,
        _ => places.next().and_then(value).unwrap_or(Value::Missing),
    })
}
