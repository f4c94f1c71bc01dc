//! Any table that exports an Arrow stream, as a frame that tisp can read.

use arrow_array::{
    Array, ArrayRef, ArrowPrimitiveType, RecordBatchReader, cast::AsArray,
    ffi_stream::RecordBatchStreamReader, types::*,
};
use arrow_pyarrow::FromPyArrow;
use arrow_schema::{DataType, Field, IntervalUnit, TimeUnit};
use pyo3::{exceptions::PyValueError, prelude::*};
use tisp_io::frame::{Column, Frame, Value};

const MILLIS_PER_DAY: i64 = 86_400_000;

/// The columns of a table. They share its memory.
#[derive(Debug)]
pub struct ArrowFrame {
    leaves: Vec<Leaf>,
    /// The number of rows in each batch, and its columns.
    chunks: Vec<(usize, Vec<ArrayRef>)>,
}

/// A column, or a field of a column of structs, which is named as in Parquet: `session.start`.
#[derive(Debug)]
struct Leaf {
    name: String,
    /// The column's position, and then that of the field at each level.
    path: Vec<usize>,
    /// Whether it holds periods, whose integers look like times but count in a unit that only
    /// pandas knows.
    is_period: bool,
}

impl ArrowFrame {
    pub fn import(table: &Bound<'_, PyAny>) -> PyResult<Self> {
        let stream = RecordBatchStreamReader::from_pyarrow_bound(table)?;
        let mut leaves = Vec::new();
        for (index, field) in stream.schema().fields().iter().enumerate() {
            add_leaves(field, field.name().clone(), vec![index], &mut leaves);
        }
        let chunks =
            stream.map(|batch| batch.map(|batch| (batch.num_rows(), batch.columns().to_vec())));
        let chunks = table.py().detach(|| chunks.collect::<Result<_, _>>());
        let chunks = chunks.map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok(Self { leaves, chunks })
    }
}

fn add_leaves(field: &Field, name: String, path: Vec<usize>, leaves: &mut Vec<Leaf>) {
    let DataType::Struct(fields) = field.data_type() else {
        let is_period = field.extension_type_name() == Some("pandas.period");
        return leaves.push(Leaf { name, path, is_period });
    };
    for (index, field) in fields.iter().enumerate() {
        add_leaves(
            field,
            format!("{name}.{}", field.name()),
            [&path[..], &[index]].concat(),
            leaves,
        );
    }
}

impl Frame for ArrowFrame {
    fn names(&self) -> Vec<String> {
        self.leaves.iter().map(|leaf| leaf.name.clone()).collect()
    }

    fn chunk_rows(&self) -> Vec<usize> {
        self.chunks.iter().map(|(rows, _)| *rows).collect()
    }

    fn column(&self, chunk: usize, column: usize) -> Result<Column<'_>, String> {
        let Leaf { path, is_period, .. } = &self.leaves[column];
        if *is_period {
            return Err("periods; convert them with .dt.to_timestamp()".into());
        }
        values(&self.chunks[chunk].1[path[0]], &path[1..])
    }
}

/// The values of `array`, or of the field at `path` in it.
fn values<'a>(array: &'a dyn Array, path: &[usize]) -> Result<Column<'a>, String> {
    let value = match path {
        [] => present_values(array)?,
        [field, rest @ ..] => values(array.as_struct().column(*field), rest)?,
    };
    Ok(match array.nulls() {
        None => value,
        Some(nulls) => {
            Box::new(move |row| if nulls.is_null(row) { Value::Missing } else { value(row) })
        }
    })
}

/// The values in the rows that are not null.
fn present_values<'a>(array: &'a dyn Array) -> Result<Column<'a>, String> {
    use {DataType as D, TimeUnit::*};
    let text_or_bytes = |bytes| str::from_utf8(bytes).map_or(Value::Bytes(bytes), Value::Text);
    let decimal =
        |digits, scale: i8| Value::Decimal { digits, places: scale.unsigned_abs().into() };
    let date = |days_from_1970| Value::Date { days_from_1970 };
    macro_rules! each {
        ($array:expr, $value:expr) => {{
            let array = $array;
            Box::new(move |row| $value(array.value(row)))
        }};
    }
    Ok(match *array.data_type() {
        D::Null => Box::new(|_| Value::Missing),
        D::Boolean => {
            each!(array.as_boolean(), |is| Value::Text(if is { "true" } else { "false" }))
        }
        D::Int8 => numbers::<Int8Type>(array, |n| Value::Signed(n.into())),
        D::Int16 => numbers::<Int16Type>(array, |n| Value::Signed(n.into())),
        D::Int32 => numbers::<Int32Type>(array, |n| Value::Signed(n.into())),
        D::Int64 => numbers::<Int64Type>(array, Value::Signed),
        D::UInt8 => numbers::<UInt8Type>(array, |n| Value::Unsigned(n.into())),
        D::UInt16 => numbers::<UInt16Type>(array, |n| Value::Unsigned(n.into())),
        D::UInt32 => numbers::<UInt32Type>(array, |n| Value::Unsigned(n.into())),
        D::UInt64 => numbers::<UInt64Type>(array, Value::Unsigned),
        D::Float16 => numbers::<Float16Type>(array, |n| Value::Single(n.into())),
        D::Float32 => numbers::<Float32Type>(array, Value::Single),
        D::Float64 => numbers::<Float64Type>(array, Value::Double),
        D::Decimal32(_, scale @ 0..) => {
            numbers::<Decimal32Type>(array, move |n| decimal(n.into(), scale))
        }
        D::Decimal64(_, scale @ 0..) => {
            numbers::<Decimal64Type>(array, move |n| decimal(n.into(), scale))
        }
        D::Decimal128(_, scale @ 0..) => {
            numbers::<Decimal128Type>(array, move |n| decimal(n, scale))
        }
        D::Utf8 => each!(array.as_string::<i32>(), Value::Text),
        D::LargeUtf8 => each!(array.as_string::<i64>(), Value::Text),
        D::Utf8View => each!(array.as_string_view(), Value::Text),
        D::Binary => each!(array.as_binary::<i32>(), text_or_bytes),
        D::LargeBinary => each!(array.as_binary::<i64>(), text_or_bytes),
        D::BinaryView => each!(array.as_binary_view(), text_or_bytes),
        D::FixedSizeBinary(_) => each!(array.as_fixed_size_binary(), Value::Bytes),
        D::Date32 => numbers::<Date32Type>(array, move |n| date(n.into())),
        D::Date64 => numbers::<Date64Type>(array, move |n| date(n.div_euclid(MILLIS_PER_DAY))),
        // With a zone, whichever it is, Arrow counts in UTC.
        D::Timestamp(unit, ref zone) => {
            let is_utc = zone.is_some();
            let moment = move |n| Value::Moment { nanos_from_1970: nanos(n, unit), is_utc };
            match unit {
                Second => numbers::<TimestampSecondType>(array, moment),
                Millisecond => numbers::<TimestampMillisecondType>(array, moment),
                Microsecond => numbers::<TimestampMicrosecondType>(array, moment),
                Nanosecond => numbers::<TimestampNanosecondType>(array, moment),
            }
        }
        D::Duration(Second) => elapsed::<DurationSecondType>(array, Second),
        D::Duration(Millisecond) => elapsed::<DurationMillisecondType>(array, Millisecond),
        D::Duration(Microsecond) => elapsed::<DurationMicrosecondType>(array, Microsecond),
        D::Duration(Nanosecond) => elapsed::<DurationNanosecondType>(array, Nanosecond),
        D::Time32(Second) => elapsed::<Time32SecondType>(array, Second),
        D::Time32(Millisecond) => elapsed::<Time32MillisecondType>(array, Millisecond),
        D::Time64(Microsecond) => elapsed::<Time64MicrosecondType>(array, Microsecond),
        D::Time64(Nanosecond) => elapsed::<Time64NanosecondType>(array, Nanosecond),
        D::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            if dictionary.values().is_empty() {
                return Ok(Box::new(|_| Value::Missing));
            }
            let (keys, value) = (dictionary.normalized_keys(), values(dictionary.values(), &[])?);
            Box::new(move |row| value(keys[row]))
        }
        D::List(_) | D::LargeList(_) | D::FixedSizeList(..) | D::ListView(_) => {
            return Err("lists; write one row for each segment".into());
        }
        D::Interval(IntervalUnit::MonthDayNano | IntervalUnit::YearMonth) => {
            return Err(
                "calendar intervals, which have no fixed length; cast it to durations".into()
            );
        }
        ref other => return Err(format!("{other}; cast it to numbers, text, dates or durations")),
    })
}

fn numbers<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    value: impl Fn(T::Native) -> Value<'a> + 'a,
) -> Column<'a> {
    let numbers = array.as_primitive::<T>().values();
    Box::new(move |row| value(numbers[row]))
}

fn elapsed<T: ArrowPrimitiveType<Native: Into<i64>>>(
    array: &dyn Array,
    unit: TimeUnit,
) -> Column<'_> {
    numbers::<T>(array, move |count| Value::Elapsed { nanos: nanos(count.into(), unit) })
}

fn nanos(count: i64, unit: TimeUnit) -> i128 {
    i128::from(count)
        * match unit {
            TimeUnit::Second => 1_000_000_000,
            TimeUnit::Millisecond => 1_000_000,
            TimeUnit::Microsecond => 1_000,
            TimeUnit::Nanosecond => 1,
        }
}
