//! The files in a tar archive, in one pass.
//!
//! Entries of the `tar` crate borrow their archive, so a stream could not take one to its thread.

use std::{
    io::{self, Read, Take},
    sync::{Arc, Mutex, MutexGuard},
};

use super::{Bytes, bytes::TAR_BLOCK_BYTES, compression::damaged};

/// The most that a long name or the extended attributes of one file take.
const MAX_EXTENSION_BYTES: u64 = 1 << 20;

pub struct Tar {
    /// Limited to what is left of the current file.
    content: Content,
    padding_bytes: u64,
}

/// Reads the archive's current file.
#[derive(Clone)]
pub struct Content(Arc<Mutex<Take<Bytes>>>);

impl Content {
    fn lock(&self) -> MutexGuard<'_, Take<Bytes>> {
        self.0.lock().expect("one thread reads at a time")
    }
}

impl Read for Content {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut rest = self.lock();
        match rest.read(buffer)? {
            0 if rest.limit() > 0 && !buffer.is_empty() => Err(damaged("tar", "it ends too soon")),
            count => Ok(count),
        }
    }
}

impl Tar {
    pub fn new(bytes: Bytes) -> Self {
        Self { content: Content(Arc::new(Mutex::new(bytes.take(0)))), padding_bytes: 0 }
    }

    /// The name and content of the next regular file.
    pub fn next_file(&mut self) -> io::Result<Option<(String, Content)>> {
        let (mut long_name, mut long_size) = (None, None);
        while let Some(header) = self.next_header()? {
            let size = long_size.take().or_else(|| number(&header[124..136]));
            let size =
                size.filter(|&size| size < 1 << 62).ok_or_else(|| damaged("tar", "a size"))?;
            self.content.lock().set_limit(size);
            self.padding_bytes = size.next_multiple_of(TAR_BLOCK_BYTES as u64) - size;
            match header[156] {
                b'L' => long_name = Some(text(&self.extension()?)),
                b'x' => {
                    let records = text(&self.extension()?);
                    let value =
                        |key| records.lines().find_map(|line| Some(line.split_once(key)?.1));
                    long_name = value(" path=").map(String::from);
                    long_size = value(" size=").and_then(|size| size.parse().ok());
                }
                b'0' | b'7' | 0 => {
                    let is_posix = header[257..263] == *b"ustar\0";
                    let name = long_name.unwrap_or_else(|| match text(&header[345..500]) {
                        folder if is_posix && !folder.is_empty() => {
                            format!("{folder}/{}", text(&header[..100]))
                        }
                        _ => text(&header[..100]),
                    });
                    return Ok(Some((name, self.content.clone())));
                }
                b'S' => return Err(io::Error::other("it holds a sparse file; unpack it first")),
                _ => long_name = None,
            }
        }
        // The checksum of the compression around the archive comes last.
        io::copy(self.content.lock().get_mut(), &mut io::sink())?;
        Ok(None)
    }

    /// `None` at the block of zeros that ends the archive.
    fn next_header(&mut self) -> io::Result<Option<[u8; TAR_BLOCK_BYTES]>> {
        let unread_bytes = self.content.lock().limit() + self.padding_bytes;
        self.content.lock().set_limit(unread_bytes);
        io::copy(&mut self.content, &mut io::sink())?;
        let mut header = [0; TAR_BLOCK_BYTES];
        self.content.lock().set_limit(TAR_BLOCK_BYTES as u64);
        self.content.read_exact(&mut header)?;
        let counted = [&header[..148], b"        ", &header[156..]];
        let sum = counted.into_iter().flatten().map(|&byte| u64::from(byte)).sum();
        match number(&header[148..156]) {
            _ if header == [0; TAR_BLOCK_BYTES] => Ok(None),
            stated if stated == Some(sum) => Ok(Some(header)),
            _ => Err(damaged("tar", "a header fails its checksum")),
        }
    }

    fn extension(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.content.by_ref().take(MAX_EXTENSION_BYTES).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

fn text(field: &[u8]) -> String {
    String::from_utf8_lossy(field.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}

/// Octal digits, or big-endian binary after a set top bit.
fn number(field: &[u8]) -> Option<u64> {
    match field[0] {
        0x80 => field.last_chunk().copied().map(u64::from_be_bytes),
        _ => u64::from_str_radix(text(field).trim(), 8).ok(),
    }
}
