//! Requests in memory, and where they come from.

mod builder;
mod input;
mod stats;

use std::{io, path::Path, sync::Arc};

use tisp_core::{Request, TimeKind, Totals, Units};
use tisp_io::{Reading, TraceWriter};
use tisp_report::TraceSummary;

pub use self::{builder::TraceBuilder, input::Input};
use crate::{Error, Report, context::Context, error::bad_setting};

/// Requests in arrival order, in memory. Copies share them.
#[derive(Clone, Debug)]
pub struct Trace {
    pub(crate) name: String,
    pub(crate) data: Arc<tisp_core::Trace>,
    pub(crate) reading: Reading,
    pub(crate) is_from_file: bool,
}

impl Trace {
    /// Reads a file in any format, working out how. [`Input`] takes settings and workloads.
    ///
    /// # Errors
    /// If the file cannot be read or understood.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Input::file(path).read(0)
    }

    /// Starts a trace of your own requests.
    pub fn builder() -> TraceBuilder {
        TraceBuilder::default()
    }

    /// The requests, in arrival order.
    pub fn requests(&self) -> impl ExactSizeIterator<Item = Request<'_>> {
        self.data.requests.iter()
    }

    /// What the reader would have you check.
    pub fn warnings(&self) -> &[String] {
        &self.reading.warnings
    }

    /// How it was read, and what it holds.
    pub fn stats(&self) -> Report {
        Context::default().report(stats::body(self))
    }

    /// Writes it as CSV, JSON Lines or `.tisp`, as the name says. The file appears only when whole.
    ///
    /// # Errors
    /// If the name has another ending, or the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        writer(path.as_ref()).and_then(|writer| Ok(writer.write(&self.data)?)).map_err(Error)
    }

    /// The summary without the depth, which takes a sort.
    pub(crate) fn summary(&self) -> TraceSummary {
        summary(&self.name, &Totals::of(&self.data.requests), self.data.units, &self.reading)
    }
}

/// A place for a trace, which can be opened before the work that makes it.
pub fn writer(path: &Path) -> anyhow::Result<TraceWriter> {
    TraceWriter::create(path).map_err(|error| match error.kind() {
        io::ErrorKind::InvalidInput => bad_setting(error),
        _ => error.into(),
    })
}

pub fn summary(name: &str, totals: &Totals, units: Units, reading: &Reading) -> TraceSummary {
    TraceSummary {
        name: name.to_owned(),
        digest: totals.digest(),
        requests: totals.requests,
        segments: totals.segments,
        max_segments: totals.max_segments as u64,
        skipped: reading.skipped(),
        depth: None,
        in_seconds: units.time.kind != TimeKind::Plain,
        growth: reading.growth.clone(),
    }
}
