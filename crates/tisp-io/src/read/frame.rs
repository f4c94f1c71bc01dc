//! A data frame: typed columns in memory. Its values mean what they would in Parquet.

use std::{fmt, path::Path, sync::Arc};

use tisp_core::{Monitor, Trace, message, setting};

pub use crate::values::typed::Value;
use crate::{
    Format, ReadError, ReadOptions, Reading,
    collect::Collector,
    error::{Fault, Result, quoted},
    reshape,
    table::{Header, Table, TypedRows, try_columns},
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

/// Reads a whole frame, as [`load`](crate::load) reads a file.
pub fn load(
    frame: &dyn Frame,
    options: &ReadOptions,
    monitor: &Monitor,
) -> Result<(Trace, Reading), ReadError> {
    reshape::growth_factor(options)?;
    check_settings(options)?;
    let mut sink = Collector::new(options, false);
    sink.reading.is_frame = true;
    sink.begin_file(Path::new("table"));

    let outcome = push_rows(frame, &mut sink, monitor);
    sink.first_fault(outcome)?;
    Ok((super::arrange(None, &mut sink)?, sink.reading))
}

fn check_settings(options: &ReadOptions) -> Result<()> {
    let is_for_files = |name: &&str| match *name {
        "format" => options.format != Some(Format::Netflix),
        other => matches!(other, "encoding" | "log_format" | "separator" | "sheet"),
    };
    match options.given().into_iter().find(is_for_files) {
        Some(name) => Err(Fault::usage(message!(setting(name), " applies only to a file"))),
        None => Ok(()),
    }
}

fn push_rows(frame: &dyn Frame, sink: &mut Collector, monitor: &Monitor) -> Result<()> {
    let (header, chunk_rows) = (Arc::new(Header::new(frame.names())), frame.chunk_rows());
    let open = |chunk, column: usize| {
        let refuse =
            |why| Fault::file(format!("column {} holds {why}", quoted(&header.names[column])));
        frame.column(chunk, column).map_err(refuse)
    };
    // A column that cannot be read is left out of the sample, unless its name gives it a role.
    let named = try_columns(&header, None, &sink.options)
        .map_or(Vec::new(), |columns| columns.used_indices());
    let is_sampled = |column: &usize| {
        named.contains(column) || chunk_rows.is_empty() || open(0, *column).is_ok()
    };
    let mut given: Vec<_> = (0..header.names.len()).filter(is_sampled).collect();
    let (mut table, mut typed) =
        (Table::new(sink)?, TypedRows::new(Arc::clone(&header), given.clone()));
    table.announce(&header, sink)?;
    sink.requests.reserve(chunk_rows.iter().sum());

    for (chunk, &rows) in chunk_rows.iter().enumerate() {
        for first_row in (0..rows).step_by(ROWS_BETWEEN_CHECKS) {
            monitor.check().map_err(|_| Fault::file("reading was cancelled"))?;
            let columns =
                given.iter().map(|&column| open(chunk, column)).collect::<Result<Vec<_>>>()?;
            let mut values = Vec::new();
            for row in first_row..rows.min(first_row + ROWS_BETWEEN_CHECKS) {
                values.clear();
                values.extend(columns.iter().map(|column| column(row)));
                typed.push(sink.row_count + 1, &values, &mut table, sink)?;
            }
            given = typed.narrow().to_vec();
        }
    }
    table.finish(sink)
}
