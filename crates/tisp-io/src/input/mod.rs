//! From paths to lines of text: folders, archives, compression and encodings.

mod bytes;
mod compression;
mod decode;
mod files;
mod search;
mod tar;
mod text;
mod zip;

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

#[cfg(feature = "workbooks")]
pub use self::zip::{Seekable, Zip};
pub use self::{
    bytes::Bytes,
    decode::encoding_named,
    files::{Content, Files, files_in},
    search::find_near,
    text::{Lines, Piece, Text},
};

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
