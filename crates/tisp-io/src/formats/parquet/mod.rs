//! Apache Parquet. Only the columns in use are decoded.

mod arrow_schema;
mod batches;
mod meaning;
mod rows;

use std::{
    fs::File,
    io::Read,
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
    batches::{Batch, Batches},
    meaning::{Meaning, moment},
    rows::{Rows, Values},
};
use super::RowReader;
use crate::{
    collect::Collector,
    error::{Fault, Result, quoted},
    input::Bytes,
    table::{Header, Role, Table, TypedRows, try_columns},
    values::typed::Value,
};

pub struct ParquetReader {
    batches: Batches,
    /// The batch that was decoded while the one before it was read.
    next_batch: Option<Result<Batch>>,
    /// The columns that are read, by position: all for the sample, and then those in use.
    used: Vec<(usize, ColumnDescPtr, Meaning)>,
    rows: TypedRows,
}

impl ParquetReader {
    pub fn new(mut bytes: Bytes, table: &mut Table, sink: &mut Collector) -> Result<Self> {
        let file: Box<dyn FileReader> = if let Some(path) = &bytes.plain_file {
            let file = File::open(path)?;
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
            (index, schema.column(index), meaning)
        };
        let is_list = |index: &usize| schema.column(*index).max_rep_level() > 0;
        if let Some(index) = columns.used_indices().into_iter().find(is_list) {
            let name = quoted(&names[index]);
            return Err(Fault::file(format!(
                "column {name} holds lists; write one row for each segment"
            )));
        }
        let readable: Vec<_> = (0..names.len()).filter(|index| !is_list(index)).collect();
        let used = readable.iter().copied().map(described).collect();
        table.announce(&header, sink)?;
        let rows = TypedRows::new(header, readable.clone());
        Ok(Self { batches: Batches::new(file, readable), next_batch: None, used, rows })
    }
}

impl RowReader for ParquetReader {
    fn advance(&mut self, table: &mut Table, sink: &mut Collector) -> Result<bool> {
        let Self { batches, next_batch, used, rows } = self;
        let mut decode = || guarded(|| batches.decode_next());
        let batch = next_batch.take().unwrap_or_else(&mut decode)?;
        if batch.is_empty() {
            return Ok(false);
        }
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| *next_batch = Some(decode()));
            push_rows(&batch, used, rows, table, sink)
        })?;
        let needed = rows.narrow();
        batches.retain_columns(needed);
        used.retain(|(index, ..)| needed.contains(index));
        Ok(true)
    }
}

fn push_rows(
    batch: &Batch,
    used: &[(usize, ColumnDescPtr, Meaning)],
    rows: &mut TypedRows,
    table: &mut Table,
    sink: &mut Collector,
) -> Result<()> {
    let mut columns: Vec<_> = (used.iter())
        .map(|(index, column, meaning)| values_of(&batch[index], column, *meaning))
        .collect();
    let mut values = vec![Value::Missing; columns.len()];
    for _ in 0..batch.values().next().map_or(0, |column| column.count) {
        for (value, column) in values.iter_mut().zip(&mut columns) {
            *value = column.next().unwrap_or(Value::Missing);
        }
        rows.push(&values, table, sink)?;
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

/// The value in each of `rows`.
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
    (0..rows.count).map(move |row| match rows.levels.get(row) {
        Some(&level) if level < full_level => Value::Missing,
        _ => places.next().and_then(value).unwrap_or(Value::Missing),
    })
}
