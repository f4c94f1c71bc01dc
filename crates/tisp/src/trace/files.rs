//! Traces in files.

use std::{
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use tisp_core::{Source, SourceError};
use tisp_io::{ReadOptions, Reading, TraceStream, TraceWriter};

use super::input::Origin;
use crate::{Error, Input, Trace, error::bad_setting};

impl Input {
    /// A file in any format, a folder or an archive of them, or standard input for `-`.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self::files([path])
    }

    /// The forecast at `path`, which is read as this input is, except that it has no predicted
    /// bits.
    #[cfg(feature = "sweep")]
    pub(crate) fn forecast_at(&self, path: &Path) -> Self {
        let options = self.options.clone();
        Self::file(path).options(if options.given().contains(&"predicted") {
            options.predicted("none")
        } else {
            options
        })
    }

    /// Several files, folders or archives, which are one trace. A viewing may span them.
    pub fn files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let paths = paths.into_iter().map(|path| path.as_ref().into()).collect();
        Self { origin: Origin::Files(paths, None), options: ReadOptions::new() }
    }

    /// As [`files`](Self::files), with what other machines have read of them.
    #[doc(hidden)]
    pub fn shared_files(paths: Vec<PathBuf>, shares: Arc<dyn tisp_io::Shares>) -> Self {
        Self { origin: Origin::Files(paths, Some(shares)), options: ReadOptions::new() }
    }
}

/// What reports call the trace in these files.
pub fn name(paths: &[PathBuf]) -> String {
    let one = |path: &PathBuf| {
        if path.as_os_str() == "-" { "standard input".into() } else { path.display().to_string() }
    };
    match paths {
        [first, _, _, ..] => format!("{} and {} more", one(first), paths.len() - 1),
        _ => paths.iter().map(one).collect::<Vec<_>>().join(" and "),
    }
}

impl Trace {
    /// Reads a file in any format, working out how. [`Input`] takes settings and workloads.
    ///
    /// # Errors
    /// If the file cannot be read or understood.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Input::file(path).read(0)
    }

    /// Writes it as CSV, JSON Lines or `.tisp`, as the name says. The file appears only when whole.
    ///
    /// # Errors
    /// If the name has another ending, or the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        writer(path.as_ref()).and_then(|writer| Ok(writer.write(&self.data)?)).map_err(Error)
    }
}

/// Opens the file for a trace. Doing that before the trace is made shows a bad path at once.
pub fn writer(path: &Path) -> anyhow::Result<TraceWriter> {
    TraceWriter::create(path).map_err(|error| match error.kind() {
        io::ErrorKind::InvalidInput => bad_setting(error.to_string()),
        _ => error.into(),
    })
}

/// Streams the requests in files, and shares what the reader has found so far with another thread.
pub struct FileSource {
    pub stream: TraceStream,
    pub reading: Arc<Mutex<Reading>>,
}

impl Source for FileSource {
    fn next_piece(&mut self) -> Result<Option<tisp_core::Trace>, SourceError> {
        let piece = self.stream.next_piece();
        let mut reading = self.reading.lock().expect("nothing panics under this lock");
        reading.clone_from(self.stream.reading());
        piece
    }
}
