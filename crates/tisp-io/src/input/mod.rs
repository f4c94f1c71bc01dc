//! From a path to lines of text: opening, decompressing and decoding.

mod decode;
mod text;

use std::{
    fs::File,
    io::{self, Cursor, Read},
    path::Path,
};

pub use decode::encoding_named;
pub use text::{Lines, Text};

use crate::error::{Fault, Result};

/// Small enough to stay in the second-level cache.
const CHUNK_BYTES: usize = 1 << 17;
/// Enough to tell the formats apart, and no more than the shortest row, so a pipe is not kept
/// waiting.
const MAGIC_BYTES: usize = 4;
/// Formats that are known but not read, and what to do with each.
const FOREIGN: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive or an Excel workbook; unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"BZh9", "compressed with bzip2; pipe it through `bzip2 -dc` and read -"),
    (b"\xfd7zX", "compressed with xz; pipe it through `xz -dc` and read -"),
    (b"%PDF", "a PDF document; export the table as CSV"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
];

/// Reads a small text file, or standard input for `-`, as any editor or shell saves it: UTF-8 or,
/// after a byte-order mark, UTF-16.
pub fn read_text(path: &Path) -> io::Result<String> {
    const MAX_BYTES: u64 = 1 << 30;
    let source: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    if source.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other("it is larger than 1 GiB; is it the right file?"));
    }
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => Ok(text.into_owned()),
        _ => Err(io::Error::other("it is not UTF-8 or UTF-16 text; save it as UTF-8")),
    }
}

/// The bytes of an input, decompressed, with the first of them on view.
pub struct Bytes {
    head: Cursor<Vec<u8>>,
    rest: Box<dyn Read + Send>,
    pub compression: Option<&'static str>,
}

impl Bytes {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") { Self::new(io::stdin()) } else { Self::new(File::open(path)?) }
    }

    pub fn new(reader: impl Read + Send + 'static) -> Result<Self> {
        let raw = Self::peeking(Box::new(reader), None)?;
        let bytes = match raw.head() {
            [0x1f, 0x8b, ..] => {
                Self::peeking(Box::new(flate2::read::MultiGzDecoder::new(raw)), Some("gzip"))?
            }
            #[cfg(not(feature = "zstd"))]
            [0x28, 0xb5, 0x2f, 0xfd, ..] => return Err(Fault::needs_feature("zstd")),
            #[cfg(feature = "zstd")]
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Self::peeking(Box::new(zstd::Decoder::new(raw)?), Some("zstd"))?
            }
            _ => raw,
        };
        match FOREIGN.iter().find(|(magic, _)| bytes.head().starts_with(magic)) {
            Some((_, remedy)) => Err(Fault::file(format!("this is {remedy}"))),
            None => Ok(bytes),
        }
    }

    fn peeking(rest: Box<dyn Read + Send>, compression: Option<&'static str>) -> Result<Self> {
        let mut bytes = Self { head: Cursor::default(), rest, compression };
        let (mut head, mut filled) = (vec![0; CHUNK_BYTES], 0);
        while filled < MAGIC_BYTES {
            match bytes.read(&mut head[filled..])? {
                0 => break,
                count => filled += count,
            }
        }
        head.truncate(filled);
        if filled < MAGIC_BYTES {
            // A terminal gives its end of input only once.
            bytes.rest = Box::new(io::empty());
        }
        bytes.head = Cursor::new(head);
        Ok(bytes)
    }

    /// The first bytes: at least four, unless there are no more.
    pub fn head(&self) -> &[u8] {
        self.head.get_ref()
    }
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.head.position() < self.head().len() as u64 {
            return self.head.read(buffer);
        }
        loop {
            return match (self.rest.read(buffer), self.compression) {
                (Err(error), _) if error.kind() == io::ErrorKind::Interrupted => continue,
                (Err(error), Some(compression)) => Err(io::Error::other(format!(
                    "the {compression} archive is cut short or damaged ({error}); fetch it again"
                ))),
                (outcome, _) => outcome,
            };
        }
    }
}
