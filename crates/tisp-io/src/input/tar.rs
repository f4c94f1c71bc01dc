//! The files in a tar archive, in one pass.
//!
//! Entries of the `tar` crate borrow their archive, so a stream could not take one to its thread.

use std::{
    collections::HashMap,
    io::{self, Read, Take},
    sync::{Arc, Mutex, MutexGuard},
};

use tisp_core::quoted;

use super::{Bytes, bytes::TAR_BLOCK_BYTES, compression::damaged, files::Member};

/// The most that a long name or the extended attributes of one file take.
const MAX_EXTENSION_BYTES: u64 = 1 << 20;

pub struct Tar {
    /// Limited to what is left of the current file.
    content: Content,
    padding_bytes: u64,
    /// How many members of each name are still to come, since a later one replaces an earlier. Where
    /// the archive can be read only once, it has the names so far, each with 0.
    to_come: HashMap<String, u32>,
}

/// Reads the archive's current file.
#[derive(Clone)]
struct Content(Arc<Mutex<Take<Bytes>>>);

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
    pub fn new(bytes: Bytes) -> io::Result<Self> {
        let mut to_come = HashMap::new();
        // `tar --append` works only on such a file, and going through it twice costs little.
        if let Some(path) = &bytes.plain_file {
            let mut preview = Self::at_start(Bytes::open(path)?);
            while let Some(member) = preview.next_stored()? {
                *to_come.entry(member.name).or_default() += 1;
            }
        }
        Ok(Self { to_come, ..Self::at_start(bytes) })
    }

    fn at_start(bytes: Bytes) -> Self {
        let content = Content(Arc::new(Mutex::new(bytes.take(0))));
        Self { content, padding_bytes: 0, to_come: HashMap::new() }
    }

    /// The next file or link that unpacking the archive would leave.
    pub fn next_member(&mut self) -> io::Result<Option<Member>> {
        while let Some(member) = self.next_stored()? {
            let to_come = self.to_come.entry(member.name.clone()).or_insert(1);
            *to_come = to_come.checked_sub(1).ok_or_else(|| {
                let name = quoted(&member.name);
                io::Error::other(format!("it holds {name} twice; unpack it first"))
            })?;
            if *to_come == 0 {
                return Ok(Some(member));
            }
        }
        Ok(None)
    }

    fn next_stored(&mut self) -> io::Result<Option<Member>> {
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
                kind @ (b'0' | b'7' | 0 | b'1' | b'2') => {
                    let is_posix = header[257..263] == *b"ustar\0";
                    let name = long_name.unwrap_or_else(|| match text(&header[345..500]) {
                        folder if is_posix && !folder.is_empty() => {
                            format!("{folder}/{}", text(&header[..100]))
                        }
                        _ => text(&header[..100]),
                    });
                    let is_link = matches!(kind, b'1' | b'2');
                    let content = (!is_link).then(|| Box::new(self.content.clone()) as _);
                    return Ok(Some(Member { name, content }));
                }
                // The long name of a link's target, which stands beside its own.
                b'K' => {}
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
