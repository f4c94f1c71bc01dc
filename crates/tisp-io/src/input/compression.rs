//! Undoes compression, and refuses what unpacks to far more than any log does.

use std::{
    io::{self, BufRead, BufReader, Read},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use flate2::bufread::GzDecoder;

use super::{Bytes, bytes::CHUNK_BYTES};
use crate::limits::{FREELY_UNPACKED_BYTES, MAX_UNPACKING_RATIO};

/// The bytes read from one file, and those made of them by all its layers of compression.
#[derive(Default)]
pub struct Meter {
    packed: AtomicU64,
    unpacked: AtomicU64,
}

impl Meter {
    pub fn count_packed(&self, bytes: u64) {
        self.packed.fetch_add(bytes, Relaxed);
    }

    pub fn count_unpacked(&self, bytes: u64) -> io::Result<()> {
        self.check(self.unpacked.fetch_add(bytes, Relaxed) + bytes)
    }

    /// Whether the bytes read so far may unpack to this many.
    pub fn check(&self, unpacked_bytes: u64) -> io::Result<()> {
        let allowed = self.packed.load(Relaxed).saturating_mul(MAX_UNPACKING_RATIO);
        if unpacked_bytes <= allowed.max(FREELY_UNPACKED_BYTES) {
            return Ok(());
        }
        Err(explained(format!(
            "it unpacks to over {} MiB and over {MAX_UNPACKING_RATIO} times its size, which is \
             the limit; if it is a real trace, unpack it first",
            FREELY_UNPACKED_BYTES >> 20
        )))
    }
}

/// An error whose message is complete, so that outer layers pass it on as it is.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Explained(String);

fn explained(message: String) -> io::Error {
    io::Error::other(Explained(message))
}

/// The error for an archive of this `kind` that cannot be unpacked.
pub fn damaged(kind: &str, cause: impl std::fmt::Display) -> io::Error {
    explained(format!("the {kind} archive is cut short or damaged ({cause}); fetch it again"))
}

/// A file, whose bytes are counted.
pub struct Packed {
    pub file: Box<dyn Read + Send>,
    pub meter: Arc<Meter>,
}

impl Read for Packed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|&count| self.meter.count_packed(count as u64))
    }
}

/// The output of a decompressor, counted, and with errors that name its `kind`.
pub struct Unpacked {
    pub decoder: Box<dyn Read + Send>,
    pub kind: &'static str,
    pub meter: Arc<Meter>,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.decoder.read(buffer) {
            Ok(count) => self.meter.count_unpacked(count as u64).map(|()| count),
            Err(error) if error.get_ref().is_some_and(|inner| inner.is::<Explained>()) => {
                Err(error)
            }
            Err(error) => Err(damaged(self.kind, error)),
        }
    }
}

/// The members of a gzip file. Tapes and block devices leave zeros after them.
pub struct Gzip(Option<GzDecoder<BufReader<Bytes>>>);

impl Gzip {
    pub fn new(packed: Bytes) -> Self {
        Self(Some(GzDecoder::new(BufReader::with_capacity(CHUNK_BYTES / 2, packed))))
    }
}

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = pass_zeros(member.get_mut())?;
            self.0 = self.0.take().filter(|_| has_more).map(|old| GzDecoder::new(old.into_inner()));
        }
        Ok(0)
    }
}

/// Skips bytes of zero, and says whether anything follows them.
fn pass_zeros(reader: &mut BufReader<Bytes>) -> io::Result<bool> {
    loop {
        let bytes = reader.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => reader.consume(zeros),
        }
    }
}
