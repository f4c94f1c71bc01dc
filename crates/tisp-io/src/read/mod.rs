//! Reading a trace: whole, or piece by piece.

#[cfg(feature = "parquet")]
pub mod frame;

use std::path::{Path, PathBuf};

use tisp_core::{Batch, Monitor, Source, SourceError, Trace};

use crate::{
    Format, Order, ReadError, ReadOptions, Reading,
    collect::Collector,
    error::{Fault, Result},
    formats::{self, Input},
    input::Bytes,
    rebuild,
    reshape::{self, reshape},
};

/// The break that starts a new viewing in a Netflix export.
const NETFLIX_GAP: &str = "1h";
const USUAL_ROW_BYTES: u64 = 20;
const MAX_RESERVED_ROWS: u64 = 1 << 22;

/// Reads a whole trace, from standard input if `path` is `-`: [`load`], then [`reshape`].
pub fn read(path: &Path, options: &ReadOptions, seed: u64) -> Result<(Trace, Reading), ReadError> {
    let (trace, mut reading) = load(path, options, &Monitor::default())?;
    Ok((reshape(trace, options, seed, &mut reading)?, reading))
}

/// Reads a whole trace, leaving `grow`, `fold` and `order` to [`reshape`].
pub fn load(
    path: &Path,
    options: &ReadOptions,
    monitor: &Monitor,
) -> Result<(Trace, Reading), ReadError> {
    reshape::check_growth(options)?;
    Bytes::open(path)
        .and_then(|bytes| load_bytes(bytes, path, options, monitor))
        .map_err(|fault| ReadError::new(path, fault))
}

fn load_bytes(
    bytes: Bytes,
    path: &Path,
    options: &ReadOptions,
    monitor: &Monitor,
) -> Result<(Trace, Reading)> {
    let mut sink = Collector::new(options, false);
    // Room that is never touched costs no memory, and it saves copying as the trace grows.
    let file_bytes = path.metadata().map_or(0, |file| file.len());
    let rows = (file_bytes / USUAL_ROW_BYTES).min(MAX_RESERVED_ROWS) as usize;
    let trace = match formats::open(bytes, path, &mut sink)? {
        Input::Binary(mut reader) => reader.read_all()?,
        Input::Rows(mut reader) => {
            sink.requests.reserve(rows);
            while reader.advance(&mut sink)? {
                monitor.check().map_err(|_| Fault::file("reading was cancelled"))?;
            }
            sink.take_piece(true)?
        }
    };
    arrange(trace, sink.reading, options)
}

/// Splits whole requests at their gaps, and puts them in their order of arrival.
fn arrange(
    mut trace: Trace,
    mut reading: Reading,
    options: &ReadOptions,
) -> Result<(Trace, Reading)> {
    let is_netflix = reading.format == Format::Netflix;
    if let Some(gap) = options.gap.as_deref().or(is_netflix.then_some(NETFLIX_GAP)) {
        trace = reshape::split_at_gaps(trace, gap)?;
    }
    if trace.requests.has_arrivals() {
        trace = rebuild::by_arrival(trace);
    } else if options.order != Some(Order::File) && (is_netflix || options.gap.is_some()) {
        trace = rebuild::sorted(trace, true, |request| (request.start(), request.end()));
        reading.order = "by first start, then last end".into();
    }
    report_order(&trace.requests, options, &mut reading);
    if trace.requests.is_empty() {
        reading.warn("the trace has no requests");
    }
    Ok((trace, reading))
}

fn report_order(requests: &Batch, options: &ReadOptions, reading: &mut Reading) {
    if !reading.order.is_empty() {
        return;
    }
    reading.order =
        if requests.has_arrivals() { "by arrival time" } else { "as in the file" }.into();
    let is_chosen = options.order.is_some() || options.fold.is_some() || requests.has_arrivals();
    if !is_chosen && runs_newest_first(requests) {
        reading.warn(
            "the log runs newest first, so later requests are offered before earlier ones; pass \
             ‹order = start› to offer them as they began, or ‹order = file› to keep this",
        );
    }
}

/// Whether nine in ten of a sample of steps go back in time.
fn runs_newest_first(requests: &Batch) -> bool {
    const SAMPLES: usize = 200;
    const MIN_FALLS: usize = 3;
    let indices = (0..requests.len()).step_by(requests.len() / SAMPLES + 1);
    let starts: Vec<_> = indices.map(|index| requests.request(index).start()).collect();
    let falls = starts.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let rises = starts.windows(2).filter(|pair| pair[1] > pair[0]).count();
    falls >= MIN_FALLS && falls >= 9 * rises
}

/// A trace that is read piece by piece, in bounded memory.
pub struct TraceStream {
    path: PathBuf,
    /// Absent after the end or an error.
    input: Option<Input>,
    sink: Collector,
}

/// Opens a trace to be read piece by piece. It waits for enough of it to tell the format.
pub fn stream(path: &Path, options: &ReadOptions) -> Result<TraceStream, ReadError> {
    let needs_whole = [
        (options.grow.is_some(), "‹grow›"),
        (options.fold.is_some(), "‹fold›"),
        (options.gap.is_some(), "‹gap›"),
        (options.order == Some(Order::Start), "‹order = start›"),
        (options.order == Some(Order::Random), "‹order = random›"),
    ];
    if let Some((_, flag)) = needs_whole.iter().find(|(is_given, _)| *is_given) {
        return Err(Fault::cannot_stream(flag).into());
    }
    let stream = Bytes::open(path).and_then(|bytes| TraceStream::new(bytes, path, options));
    stream.map_err(|fault| ReadError::new(path, fault))
}

impl TraceStream {
    fn new(bytes: Bytes, path: &Path, options: &ReadOptions) -> Result<Self> {
        let mut sink = Collector::new(options, true);
        let input = Some(formats::open(bytes, path, &mut sink)?);
        Ok(Self { path: path.into(), input, sink })
    }

    /// What has been understood so far.
    pub fn reading(&self) -> &Reading {
        &self.sink.reading
    }

    fn read_piece(&mut self) -> Result<Option<Trace>> {
        let (piece, has_more) = match &mut self.input {
            None => return Ok(None),
            Some(Input::Binary(reader)) => {
                let piece = reader.read_piece()?;
                let has_more = piece.is_some();
                (piece, has_more)
            }
            Some(Input::Rows(reader)) => loop {
                let has_more = reader.advance(&mut self.sink)?;
                let piece = self.sink.take_piece(!has_more)?;
                if !has_more || !piece.requests.is_empty() {
                    break (Some(piece).filter(|piece| !piece.requests.is_empty()), has_more);
                }
            },
        };
        if !has_more {
            self.input = None;
        }
        let no_requests = Batch::default();
        let requests = piece.as_ref().map_or(&no_requests, |piece| &piece.requests);
        report_order(requests, &self.sink.options, &mut self.sink.reading);
        Ok(piece)
    }
}

impl Source for TraceStream {
    fn next_piece(&mut self) -> Result<Option<Trace>, SourceError> {
        self.read_piece().map_err(|fault| {
            self.input = None;
            ReadError::new(&self.path, fault).into()
        })
    }
}

#[cfg(test)]
mod tests;
