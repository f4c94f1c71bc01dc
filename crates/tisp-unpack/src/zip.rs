//! The files in a zip archive.

use std::{
    fs::File,
    io::{self, BufReader, Cursor, Read, Seek, SeekFrom},
    path::PathBuf,
    sync::Arc,
};

use flate2::{CrcReader, read::DeflateDecoder};
use tisp_core::quoted;

use crate::{
    Bytes,
    compression::{Meter, Unpacked, damaged},
    limits::MAX_HELD_BYTES,
    zip_index::{Entry, index},
};

/// Bytes that can be read in any order.
pub trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

enum Storage {
    File(PathBuf),
    Memory(Arc<[u8]>),
}

/// An archive. Its index is at its end, so one from a pipe is held in memory.
pub struct Zip {
    storage: Storage,
    meter: Arc<Meter>,
    /// The files that are yet to be read, last first.
    entries: Vec<Entry>,
}

impl Zip {
    pub(crate) fn new(bytes: Bytes) -> io::Result<Self> {
        let meter = Arc::clone(&bytes.meter);
        let storage = match bytes.plain_file.clone() {
            Some(path) => {
                meter
                    .count_packed(path.metadata()?.len().saturating_sub(bytes.head().len() as u64));
                Storage::File(path)
            }
            None => {
                let mut whole = Vec::new();
                if bytes.take(MAX_HELD_BYTES + 1).read_to_end(&mut whole)? as u64 > MAX_HELD_BYTES {
                    return Err(io::Error::other(
                        "a zip archive from a pipe or another archive is limited to 1 GiB; save \
                         it as a file",
                    ));
                }
                Storage::Memory(whole.into())
            }
        };
        let mut zip = Self { storage, meter, entries: Vec::new() };
        zip.read_index()?;
        Ok(zip)
    }

    /// The archive's own bytes.
    pub fn reader(&self) -> io::Result<Box<dyn Seekable>> {
        Ok(match &self.storage {
            Storage::File(path) => Box::new(BufReader::new(File::open(path)?)),
            Storage::Memory(bytes) => Box::new(Cursor::new(Arc::clone(bytes))),
        })
    }

    fn read_index(&mut self) -> io::Result<()> {
        let entries = index(self.reader()?).map_err(|error| damaged("zip", error))?;
        let mut stated_bytes = 0_u64;
        for entry in &entries {
            if !entry.is_readable {
                return Err(io::Error::other(format!(
                    "{} is encrypted, or packed with something other than Deflate; unpack it first",
                    quoted(&entry.name)
                )));
            }
            stated_bytes = stated_bytes.saturating_add(entry.stated_bytes);
            self.meter.check(stated_bytes)?;
        }
        self.entries = entries.into_iter().rev().filter(|entry| entry.is_file).collect();
        Ok(())
    }

    pub(crate) fn is_workbook(&self) -> bool {
        self.entries.iter().any(|entry| entry.name.eq_ignore_ascii_case("xl/workbook.xml"))
    }

    /// Whether it is a spreadsheet or another document that tisp does not read.
    pub(crate) fn is_other_document(&self) -> bool {
        let marks = ["[Content_Types].xml", "META-INF/manifest.xml", "Index/Document.iwa"];
        self.entries.iter().any(|entry| marks.contains(&&*entry.name))
    }

    /// The name and content of the next file, in the order of their names.
    pub fn next_file(&mut self) -> io::Result<Option<(String, Unpacked)>> {
        let Some(entry) = self.entries.pop() else { return Ok(None) };
        let mut reader = self.reader()?;
        reader.seek(SeekFrom::Start(entry.offset))?;
        let packed = reader.take(entry.packed_bytes);
        let content: Box<dyn Read + Send> = if entry.is_deflated {
            Box::new(DeflateDecoder::new(packed))
        } else {
            Box::new(packed)
        };
        let decoder = Box::new(Checked(CrcReader::new(content), entry.checksum));
        Ok(Some((entry.name, Unpacked { decoder, kind: "zip", meter: Arc::clone(&self.meter) })))
    }
}

/// Content that must end with this checksum.
struct Checked(CrcReader<Box<dyn Read + Send>>, u32);

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() && self.0.crc().sum() != self.1 => {
                Err(io::Error::other("a file fails its checksum"))
            }
            count => Ok(count),
        }
    }
}
