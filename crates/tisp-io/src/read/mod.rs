//! Reading a trace: whole, or piece by piece.

mod checks;
pub mod frame;
mod reader;
pub mod shares;
mod whole_files;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use tisp_core::{Monitor, Source, SourceError, Trace, setting};

pub use self::checks::OUT_OF_ORDER;
use self::{reader::Reader, shares::Shares};
use crate::{
    Format, Order, ReadError, ReadOptions, Reading, Refusal,
    collect::Collector,
    error::{Fault, Result},
    input::Files,
    reshape::{self, reshape},
};

/// The break that starts a new viewing in a Netflix export.
const NETFLIX_GAP: &str = "1h";
const USUAL_ROW_BYTES: u64 = 20;
const MAX_RESERVED_ROWS: u64 = 1 << 22;

/// Reads a whole trace, from standard input if `path` is `-`: [`load`], then [`reshape`].
pub fn read(path: &Path, options: &ReadOptions, seed: u64) -> Result<(Trace, Reading), ReadError> {
    let (trace, mut reading) = load(&[path.into()], options, &Monitor::default())?;
    Ok((reshape(trace, options, seed, &mut reading)?, reading))
}

/// Reads files, folders and archives as one trace, without `grow`, `fold` and `order`.
pub fn load(
    paths: &[PathBuf],
    options: &ReadOptions,
    monitor: &Monitor,
) -> Result<(Trace, Reading), ReadError> {
    load_shared(paths, None, options, monitor)
}

/// As [`load`], with what other machines have read of the files.
pub fn load_shared(
    paths: &[PathBuf],
    shares: Option<Arc<dyn Shares>>,
    options: &ReadOptions,
    monitor: &Monitor,
) -> Result<(Trace, Reading), ReadError> {
    reshape::growth_factor(options)?;
    Ok(load_files(list(paths)?, shares, options, monitor)?)
}

fn list(paths: &[PathBuf]) -> Result<Files> {
    if paths.is_empty() { Err(Fault::usage("name a file to read")) } else { Files::new(paths) }
}

fn load_files(
    files: Files,
    shares: Option<Arc<dyn Shares>>,
    options: &ReadOptions,
    monitor: &Monitor,
) -> Result<(Trace, Reading)> {
    // Room that is never touched costs no memory, and it saves copying as the trace grows.
    let rows = (files.size_bytes() / USUAL_ROW_BYTES).min(MAX_RESERVED_ROWS) as usize;
    let mut reader = Reader::new(files, options, false)?;
    reader.sink.requests.reserve(rows);
    (reader.shares, reader.monitor) = (shares, monitor.clone());
    let finished = reader.read_to_end()?;
    let trace = arrange(finished, &mut reader.sink).map_err(|fault| reader.locate(fault))?;
    Ok((trace, reader.sink.reading))
}

/// The requests of a binary file or else of the collector, checked and in their order of arrival.
fn arrange(finished: Option<Trace>, sink: &mut Collector) -> Result<Trace> {
    let mut trace = match finished {
        Some(trace) => trace,
        None => {
            let trace = sink.take_piece(true)?;
            checks::check_guessed_id(sink)?;
            checks::doubt_short_parts(&trace, &mut sink.reading);
            checks::warn_of_similar_resources(&trace, &mut sink.reading);
            sink.rates.apply(trace, &mut sink.reading)?
        }
    };
    let is_netflix = sink.reading.format == Format::Netflix;
    let gap = sink.options.gap.as_deref().or(is_netflix.then_some(NETFLIX_GAP));
    if let Some(gap) = gap.filter(|_| !sink.has_downloads) {
        trace = reshape::split_at_gaps(trace, gap)?;
    }
    if trace.requests.has_arrivals() {
        trace = trace.by_arrival();
    } else if sink.options.order != Some(Order::File) && (gap.is_some() || sink.sorts_by_start) {
        trace = trace.sorted_by(|request| (request.start(), request.end()));
        sink.reading.order = "by first start, then last end".into();
    }
    let at = |seconds: crate::values::Decimal| {
        seconds.floor_to_fixed(trace.units.time.places)?.try_into().ok()
    };
    let refusals = sink.refusals.drain(..);
    sink.reading.refusals = refusals
        .filter_map(|(seconds, resource)| Some(Refusal { at: at(seconds)?, resource }))
        .collect();
    checks::report_order(&trace, &sink.options, &mut sink.reading);
    if trace.requests.is_empty() {
        sink.reading.warn("the trace has no requests");
    }
    Ok(trace)
}

/// A trace that is read piece by piece, in bounded memory.
pub struct TraceStream {
    reader: Reader,
    has_ended: bool,
}

/// Opens a trace to be read piece by piece. It waits for enough of it to tell the format.
pub fn stream(paths: &[PathBuf], options: &ReadOptions) -> Result<TraceStream, ReadError> {
    let needs_whole = [
        (options.grow.is_some(), setting("grow")),
        (options.fold.is_some(), setting("fold")),
        (options.gap.is_some(), setting("gap")),
        (options.order == Some(Order::Start), setting("order").to("start")),
        (options.order == Some(Order::Random), setting("order").to("random")),
    ];
    if let Some((_, given)) = needs_whole.into_iter().find(|(is_given, _)| *is_given) {
        return Err(Fault::cannot_stream(given).into());
    }
    Ok(TraceStream::new(list(paths)?, options)?)
}

impl TraceStream {
    fn new(files: Files, options: &ReadOptions) -> Result<Self> {
        Ok(Self { reader: Reader::new(files, options, true)?, has_ended: false })
    }

    /// What has been understood so far.
    pub fn reading(&self) -> &Reading {
        &self.reader.sink.reading
    }

    fn read_piece(&mut self) -> Result<Option<Trace>> {
        while !self.has_ended {
            let finished = self.reader.advance()?;
            self.has_ended = self.reader.is_done();
            let sink = &mut self.reader.sink;
            let piece = finished.map_or_else(|| sink.take_piece(self.has_ended), Ok)?;
            if self.has_ended {
                checks::check_guessed_id(sink)?;
            }
            if self.has_ended || !piece.requests.is_empty() {
                checks::report_order(&piece, &sink.options, &mut sink.reading);
                return Ok(Some(piece).filter(|piece| !piece.requests.is_empty()));
            }
        }
        Ok(None)
    }
}

impl Source for TraceStream {
    fn next_piece(&mut self) -> Result<Option<Trace>, SourceError> {
        self.read_piece().map_err(|fault| {
            self.has_ended = true;
            ReadError::from(self.reader.locate(fault)).into()
        })
    }
}

#[cfg(test)]
mod tests;
