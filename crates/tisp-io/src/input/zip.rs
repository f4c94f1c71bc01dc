//! The files in a zip archive.

use std::{
    fs::File,
    io::{self, BufReader, Cursor, Read, Seek, SeekFrom},
    path::PathBuf,
    sync::Arc,
};

use flate2::{CrcReader, read::DeflateDecoder};
use tisp_core::quoted;
use zip::{CompressionMethod, ZipArchive};

use super::{
    Bytes,
    compression::{Meter, Unpacked, damaged},
    files::Member,
};
use crate::limits::MAX_HELD_BYTES;

/// Bytes that can be read in any order.
pub trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

enum Storage {
    File(PathBuf),
    Memory(Arc<[u8]>),
}

/// What the index says of a file.
///
/// The `zip` crate's own readers borrow their archive, so a stream could not take one to its thread.
struct Entry {
    name: String,
    /// Where its packed bytes begin in the archive.
    offset: u64,
    packed_bytes: u64,
    checksum: u32,
    is_deflated: bool,
    is_link: bool,
}

/// An archive. Its index is at its end, so one from a pipe is held in memory.
pub struct Zip {
    storage: Storage,
    meter: Arc<Meter>,
    /// The files that are yet to be read, last first.
    entries: Vec<Entry>,
}

impl Zip {
    pub(super) fn new(bytes: Bytes) -> io::Result<Self> {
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
        let mut archive = ZipArchive::new(self.reader()?).map_err(|error| damaged("zip", error))?;
        let mut stated_bytes = 0_u64;
        for index in 0..archive.len() {
            let file = archive.by_index_raw(index).map_err(|error| damaged("zip", error))?;
            let name = String::from_utf8_lossy(file.name_raw()).replace('\\', "/");
            let is_deflated = file.compression() == CompressionMethod::DEFLATE;
            if file.encrypted() || !(is_deflated || file.compression() == CompressionMethod::STORE)
            {
                return Err(io::Error::other(format!(
                    "{} is encrypted, or packed with something other than Deflate; unpack it first",
                    quoted(&name)
                )));
            }
            stated_bytes = stated_bytes.saturating_add(file.size());
            self.meter.check(stated_bytes)?;
            if !file.is_dir() {
                let offset =
                    file.data_start().ok_or_else(|| damaged("zip", "a file has no data"))?;
                let (packed_bytes, checksum) = (file.compressed_size(), file.crc32());
                let is_link = file.is_symlink();
                self.entries.push(Entry {
                    name,
                    offset,
                    packed_bytes,
                    checksum,
                    is_deflated,
                    is_link,
                });
            }
        }
        self.entries.sort_by(|a, b| b.name.cmp(&a.name));
        Ok(())
    }

    pub(super) fn is_workbook(&self) -> bool {
        self.entries.iter().any(|entry| entry.name.eq_ignore_ascii_case("xl/workbook.xml"))
    }

    /// Whether it is a spreadsheet or another document that tisp does not read.
    pub(super) fn is_other_document(&self) -> bool {
        let marks = ["[Content_Types].xml", "META-INF/manifest.xml", "Index/Document.iwa"];
        self.entries.iter().any(|entry| marks.contains(&&*entry.name))
    }

    /// The next file or link, in the order of their names.
    pub fn next_member(&mut self) -> io::Result<Option<Member>> {
        let Some(entry) = self.entries.pop() else { return Ok(None) };
        let mut reader = self.reader()?;
        reader.seek(SeekFrom::Start(entry.offset))?;
        let packed = reader.take(entry.packed_bytes);
        let content: Box<dyn Read + Send> = if entry.is_deflated {
            Box::new(DeflateDecoder::new(packed))
        } else {
            Box::new(packed)
        };
        let decoder =
            Box::new(Checked { content: CrcReader::new(content), checksum: entry.checksum });
        let unpacked = Unpacked { decoder, kind: "zip", meter: Arc::clone(&self.meter) };
        Ok(Some(Member {
            name: entry.name,
            content: (!entry.is_link).then(|| Box::new(unpacked) as _),
        }))
    }
}

/// Content that must end with this checksum.
struct Checked {
    content: CrcReader<Box<dyn Read + Send>>,
    checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.content.read(buffer)? {
            0 if !buffer.is_empty() && self.content.crc().sum() != self.checksum => {
                Err(io::Error::other("a file fails its checksum"))
            }
            count => Ok(count),
        }
    }
}
