//! Decoding a column, some rows at a time.

use parquet::{
    column::reader::{ColumnReader, ColumnReaderImpl},
    data_type::{ByteArray, DataType, FixedLenByteArray, Int96},
    errors::{ParquetError, Result},
};

/// Some rows of one column.
pub struct Rows {
    /// For each row, unless the column has no nulls. One below the column's highest is a null.
    pub levels: Vec<i16>,
    /// Of the rows that are not null.
    pub values: Values,
}

/// Values, as Parquet stores them.
pub enum Values {
    Bool(Vec<bool>),
    Int32(Vec<i32>),
    Int64(Vec<i64>),
    Int96(Vec<Int96>),
    Float(Vec<f32>),
    Double(Vec<f64>),
    ByteArray(Vec<ByteArray>),
    FixedLenByteArray(Vec<FixedLenByteArray>),
}

/// The next `count` rows. If they `are_last` in their row group, no more may follow.
pub fn read(reader: &mut ColumnReader, count: usize, are_last: bool) -> Result<Rows> {
    use ColumnReader::*;
    let most_rows = count + usize::from(are_last);
    let (found, rows) = match reader {
        BoolColumnReader(reader) => read_as(Values::Bool, reader, most_rows),
        Int32ColumnReader(reader) => read_as(Values::Int32, reader, most_rows),
        Int64ColumnReader(reader) => read_as(Values::Int64, reader, most_rows),
        Int96ColumnReader(reader) => read_as(Values::Int96, reader, most_rows),
        FloatColumnReader(reader) => read_as(Values::Float, reader, most_rows),
        DoubleColumnReader(reader) => read_as(Values::Double, reader, most_rows),
        ByteArrayColumnReader(reader) => read_as(Values::ByteArray, reader, most_rows),
        FixedLenByteArrayColumnReader(reader) => {
            read_as(Values::FixedLenByteArray, reader, most_rows)
        }
    }?;
    let differs = || ParquetError::General("a column has another length than its row group".into());
    if found == count { Ok(rows) } else { Err(differs()) }
}

/// Up to `most_rows`, and how many they are.
fn read_as<T: DataType>(
    kind: fn(Vec<T::T>) -> Values,
    reader: &mut ColumnReaderImpl<T>,
    most_rows: usize,
) -> Result<(usize, Rows)> {
    let (mut levels, mut values) = (Vec::with_capacity(most_rows), Vec::with_capacity(most_rows));
    let (count, ..) = reader.read_records(most_rows, Some(&mut levels), None, &mut values)?;
    Ok((count, Rows { levels, values: kind(values) }))
}
