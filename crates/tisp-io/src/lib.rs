//! Trace readers and writers.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.
#![allow(dead_code)]

mod error;
mod options;
mod output;
mod reading;

use std::{
    io::{self, Write},
    path::Path,
};

use error::Fault;
pub use error::ReadError;
pub use options::{DecimalMark, Format, NumberUnit, Order, ReadOptions};
pub use output::{OutputFile, spreadsheet_safe};
pub use reading::{Count, Reading};
use tisp_core::{Attributes, Ids, Segment, Source, SourceError, Trace, merge_overlapping};

/// Reads a whole trace, from standard input if `path` is `-`: [`load`], then [`reshape`].
pub fn read(path: &Path, options: &ReadOptions, seed: u64) -> Result<(Trace, Reading), ReadError> {
    let (trace, mut reading) = load(path, options)?;
    Ok((reshape(trace, options, seed, &mut reading)?, reading))
}

/// Reads a whole trace, leaving `--grow`, `--fold` and `--order` to [`reshape`].
pub fn load(path: &Path, _options: &ReadOptions) -> Result<(Trace, Reading), ReadError> {
    let fail = |message: String| ReadError::new(path, Fault::file(message));
    let text = if path == Path::new("-") {
        io::read_to_string(io::stdin())
    } else {
        std::fs::read_to_string(path)
    };
    let text = text.map_err(|error| fail(error.to_string()))?;
    let mut rows = Vec::new();
    for line in text.lines().skip(1) {
        let cells: Option<Vec<i64>> = line.split(',').map(|cell| cell.parse().ok()).collect();
        let Some(&[id, start, end]) = cells.as_deref() else {
            return Err(fail(format!("{line:?} is not id,start,end")));
        };
        rows.push((
            id as u64,
            Segment::new(start, end).ok_or_else(|| fail(format!("{line:?} is empty")))?,
        ));
    }
    let (mut trace, mut ids) = (Trace::default(), Vec::new());
    for rows in rows.chunk_by(|a, b| a.0 == b.0) {
        let mut segments = rows.iter().map(|row| row.1).collect();
        merge_overlapping(&mut segments);
        trace.requests.push(&segments, Attributes::default());
        ids.push(rows[0].0);
    }
    trace.ids = Ids::Numbers(ids);
    Ok((trace, Reading::default()))
}

/// Applies `--grow`, `--fold` and `--order`, and records them in `reading`.
pub fn reshape(
    trace: Trace,
    options: &ReadOptions,
    _seed: u64,
    _reading: &mut Reading,
) -> Result<Trace, ReadError> {
    if options.order.is_some() || options.fold.is_some() || options.grow.is_some() {
        return Err(Fault::usage("reshaping is not available yet").into());
    }
    Ok(trace)
}

/// A trace that is read piece by piece.
pub struct TraceStream(Option<Trace>, Reading);

impl TraceStream {
    /// What has been understood so far.
    pub fn reading(&self) -> &Reading {
        &self.1
    }
}

impl Source for TraceStream {
    fn next_piece(&mut self) -> Result<Option<Trace>, SourceError> {
        Ok(self.0.take().filter(|trace| !trace.requests.is_empty()))
    }
}

/// Opens a trace to be read piece by piece.
pub fn stream(path: &Path, options: &ReadOptions) -> Result<TraceStream, ReadError> {
    load(path, options).map(|(trace, reading)| TraceStream(Some(trace), reading))
}

/// Writes `trace` in the format that the extension of `path` names.
pub fn write(trace: &Trace, path: &Path) -> io::Result<()> {
    let mut output = OutputFile::create(path)?;
    writeln!(output, "id,start,end")?;
    for (index, request) in trace.requests.iter().enumerate() {
        for segment in request.segments() {
            writeln!(output, "{},{},{}", trace.ids.get(index), segment.start(), segment.end())?;
        }
    }
    output.commit()
}
