//! The index of a zip archive.

use zip::{CompressionMethod, ZipArchive, result::ZipError};

use crate::zip::Seekable;

/// What the index says of a file or a folder.
pub struct Entry {
    pub name: String,
    pub is_file: bool,
    /// Where its packed bytes begin in the archive.
    pub offset: u64,
    pub packed_bytes: u64,
    pub stated_bytes: u64,
    pub checksum: u32,
    pub is_deflated: bool,
    /// It is not encrypted, and is deflated or not packed at all.
    pub is_readable: bool,
}

/// Every entry, in the order of their names.
pub fn index(archive: Box<dyn Seekable>) -> Result<Vec<Entry>, ZipError> {
    let mut archive = ZipArchive::new(archive)?;
    let count = archive.len();
    let entry = |index| {
        let file = archive.by_index_raw(index)?;
        let is_deflated = file.compression() == CompressionMethod::DEFLATE;
        Ok(Entry {
            name: String::from_utf8_lossy(file.name_raw()).replace('\\', "/"),
            is_file: file.is_file(),
            offset: file
                .data_start()
                .ok_or(ZipError::InvalidArchive("a file has no data".into()))?,
            packed_bytes: file.compressed_size(),
            stated_bytes: file.size(),
            checksum: file.crc32(),
            is_deflated,
            is_readable: !file.encrypted()
                && (is_deflated || file.compression() == CompressionMethod::STORE),
        })
    };
    let mut entries = (0..count).map(entry).collect::<Result<Vec<_>, ZipError>>()?;
    entries.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(entries)
}
