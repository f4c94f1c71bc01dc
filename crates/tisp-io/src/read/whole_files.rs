//! Reads whole files of downloads apart from the rest: on the other cores, or for another machine.
//!
//! A file of downloads shrinks to the runs of its viewers, so its part is small. That of a table of
//! viewings would be larger than the trace, so such files are read in turn, each in pieces.

use std::path::{Path, PathBuf};

use tisp_core::Monitor;

use super::reader::Reader;
use crate::{
    Format, Reading,
    collect::Collector,
    doubts::RepeatedFiles,
    error::Result,
    input::Files,
    table::{Part, Table},
};

/// A part holds a hash of each row, to notice rows that several files have. So a larger file is read
/// in pieces, and only this much on disk is taken for each thread at once.
const MAX_FILE_BYTES: u64 = 128 << 20;
const MAX_FILES_AT_ONCE: usize = 1024;

/// What it takes to read later files, as it stood between two files.
struct FileFork {
    table: Table,
    sink: Collector,
    first_format: Option<Format>,
    monitor: Monitor,
}

/// The part that is all of a file, and the account of reading it. An empty file has neither.
type FileRows = Option<(Part, Reading)>;

impl Reader {
    /// Reads the next files on all cores, up to the first that must be read in turn.
    pub(super) fn read_files_apart(&mut self) -> Result<()> {
        if self.shares.is_some() || !self.apart.begin_step(&self.sink) {
            return Ok(());
        }
        let Some(fork) = self.fork() else { return Ok(()) };
        let paths = self.next_small_files();
        if paths.len() < 2 {
            return Ok(());
        }
        let Self { files, table, sink, apart, .. } = self;
        let add = |rows: FileRows| {
            let path = files.upcoming().next().expect("it was listed");
            if let Some((part, reading)) = rows {
                if !table.add_file(path, part, sink)? {
                    return Ok(false);
                }
                sink.reading.describe_as(reading);
            }
            files.pass_next();
            Ok(true)
        };
        apart.read(paths.into_iter(), |path| fork.read(path), add).map(drop)
    }

    /// Reads the last file by itself, once the ones before it have shown how. `None` if it cannot be
    /// read apart from them.
    pub(super) fn read_last_apart(mut self) -> Option<Part> {
        while !self.table.is_settled() && self.files.upcoming().next().is_some() {
            self.advance().ok()?;
        }
        let (fork, last) = (self.fork()?, self.files.upcoming().last()?);
        let mut reader = fork.open(last, RepeatedFiles::forwarding_ends())?;
        if reader.is_done() {
            return None;
        }
        reader.read_to_end().ok()?;
        reader.table.settle(&mut reader.sink).ok()?;
        reader.into_part()
    }

    fn fork(&self) -> Option<FileFork> {
        Some(FileFork {
            table: self.table.for_other_file(RepeatedFiles::default())?,
            sink: self.sink.fork(),
            first_format: self.first_format,
            monitor: self.monitor.clone(),
        })
    }

    fn next_small_files(&self) -> Vec<PathBuf> {
        let mut room_bytes = MAX_FILE_BYTES * rayon::current_num_threads() as u64;
        let fitting = |path: &Path| {
            // A pipe could not be read a second time.
            let bytes = path.metadata().ok().filter(|file| file.is_file())?.len();
            room_bytes = room_bytes.checked_sub(bytes)?;
            (bytes <= MAX_FILE_BYTES && path != "-").then(|| path.into())
        };
        let paths = self.files.upcoming().take(MAX_FILES_AT_ONCE);
        if self.files.is_in_archive() { Vec::new() } else { paths.map_while(fitting).collect() }
    }

    fn into_part(self) -> Option<Part> {
        self.table.into_part(self.sink).filter(|part| part.viewings.is_empty())
    }
}

impl FileFork {
    /// `None` if the file must be read in turn, as an archive must, or one whose rows need a sample of
    /// their own.
    fn read(&self, path: &Path) -> Option<FileRows> {
        let mut reader = self.open(path, RepeatedFiles::forwarding_all())?;
        if reader.files.is_in_archive() || !reader.sink.reading.passed_over.is_empty() {
            return None;
        } else if reader.is_done() {
            return Some(None);
        }
        reader.read_to_end().ok()?;
        let (reading, families) = (reader.sink.reading.clone(), reader.table.family_count());
        let part = reader.into_part().filter(|_| families == self.table.family_count())?;
        Some(Some((part, reading)))
    }

    fn open(&self, path: &Path, repeated_files: RepeatedFiles) -> Option<Reader> {
        let (files, table) =
            (Files::new(&[path.into()]).ok()?, self.table.for_other_file(repeated_files)?);
        let mut reader = Reader::before(files, table, self.sink.fork());
        (reader.first_format, reader.monitor) = (self.first_format, self.monitor.clone());
        reader.open_next().ok()?;
        Some(reader)
    }
}
