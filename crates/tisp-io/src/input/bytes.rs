//! The bytes of one file, whatever it is compressed with.

use std::{
    fs::File,
    io::{self, Cursor, Read, Result},
    path::{Path, PathBuf},
    sync::Arc,
};

use super::compression::{Gzip, Meter, Packed, Unpacked};

/// Small enough to stay in the second-level cache.
pub const CHUNK_BYTES: usize = 1 << 17;
/// Enough to tell the formats apart, and no more than the shortest row, so a pipe is not kept
/// waiting.
const MAGIC_BYTES: usize = 4;
pub const TAR_BLOCK_BYTES: usize = 512;

/// Formats that are recognised but not read: their first bytes, and what to do with each.
const UNREAD_FORMATS: [(&[u8], &str); 9] = [
    (
        b"\xd0\xcf\x11\xe0",
        "an old or encrypted Excel workbook; save it as .xlsx or CSV, with no password",
    ),
    (
        b"SQLite format 3",
        "an SQLite database; export a table with `sqlite3 -header -csv FILE 'select * from TABLE'` \
         (Tautulli's is session_history, and Jellyfin's PlaybackActivity)",
    ),
    (b"ARROW1", ARROW),
    (b"\xff\xff\xff\xff", ARROW),
    (b"\xfd7zX", "compressed with xz; pipe it through `xz -dc` and read -"),
    (b"\x04\x22\x4d\x18", "compressed with lz4; pipe it through `lz4 -dc` and read -"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it with `7z x`"),
    (b"%PDF", "a PDF document; export the table as CSV"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
];
const ARROW: &str = "an Arrow (Feather) file; convert it with \
                     `python -c \"import pandas; pandas.read_feather('FILE').to_parquet('out.parquet')\"`";
const BZIP2: &str = "compressed with bzip2; pipe it through `bzip2 -dc` and read -";

/// The bytes of an input, decompressed, with the first of them on view.
pub struct Bytes {
    head: Cursor<Vec<u8>>,
    rest: Box<dyn Read + Send>,
    /// What it, or its archive, was compressed with.
    pub compression: Option<&'static str>,
    /// The regular file that has just these bytes, for formats that are not read in order.
    pub plain_file: Option<PathBuf>,
    /// Shared by the files of an archive.
    pub(super) meter: Arc<Meter>,
}

impl Bytes {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new(io::stdin());
        }
        let bytes = Self::new(File::open(path)?)?;
        let plain_file = (bytes.compression.is_none() && path.is_file()).then(|| path.into());
        Ok(Self { plain_file, ..bytes })
    }

    /// Reads the first bytes of `reader`.
    pub fn new(reader: impl Read + Send + 'static) -> Result<Self> {
        let meter = Arc::<Meter>::default();
        Self::unpacking(
            Box::new(Packed { file: Box::new(reader), meter: meter.clone() }),
            None,
            meter,
        )
    }

    /// Text that tisp itself made, so its first bytes are not searched for a compression.
    #[cfg(feature = "workbooks")]
    pub fn of_text(text: String) -> Result<Self> {
        Self::peeking(Box::new(Cursor::new(text)), None, Arc::default())
    }

    /// Undoes any compression of `reader`. `compression` is that of the archive which holds it.
    pub(super) fn unpacking(
        reader: Box<dyn Read + Send>,
        compression: Option<&'static str>,
        meter: Arc<Meter>,
    ) -> Result<Self> {
        let raw = Self::peeking(reader, compression, meter.clone())?;
        let unpacked = |decoder, kind| {
            Self::peeking(
                Box::new(Unpacked { decoder, kind, meter: meter.clone() }),
                Some(kind),
                meter.clone(),
            )
        };
        let bytes = match raw.head() {
            [0x1f, 0x8b, ..] => unpacked(Box::new(Gzip::new(raw)), "gzip")?,
            #[cfg(not(feature = "zstd"))]
            [0x28, 0xb5, 0x2f, 0xfd, ..] => {
                return Err(io::Error::other(crate::error::needs_feature("zstd")));
            }
            #[cfg(feature = "zstd")]
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let mut decoder = zstd::Decoder::new(raw)?;
                // The longest window that `zstd --long` writes.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                unpacked(Box::new(decoder), "zstd")?
            }
            _ => raw,
        };
        let remedy = match bytes.head() {
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(BZIP2),
            head => UNREAD_FORMATS
                .iter()
                .find(|(magic, _)| head.starts_with(magic))
                .map(|&(_, remedy)| remedy),
        };
        remedy.map_or(Ok(bytes), |remedy| Err(io::Error::other(format!("this is {remedy}"))))
    }

    fn peeking(
        rest: Box<dyn Read + Send>,
        compression: Option<&'static str>,
        meter: Arc<Meter>,
    ) -> Result<Self> {
        let mut bytes =
            Self { head: Cursor::default(), rest, compression, plain_file: None, meter };
        let (mut head, mut filled) = (vec![0; CHUNK_BYTES], 0);
        // Zeros may be the padding of a name in a tar header, and its mark comes later in the block.
        while filled < MAGIC_BYTES
            || (filled < TAR_BLOCK_BYTES && head[..filled].ends_with(&[0; 8]))
        {
            let count = bytes.read(&mut head[filled..])?;
            if count == 0 {
                // A terminal gives its end of input only once.
                bytes.rest = Box::new(io::empty());
                break;
            }
            filled += count;
        }
        head.truncate(filled);
        bytes.head = Cursor::new(head);
        Ok(bytes)
    }

    pub(super) fn is_zip(&self) -> bool {
        matches!(self.head(), [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
    }

    pub(super) fn is_tar(&self) -> bool {
        matches!(self.head().get(257..264), Some(b"ustar\x000" | b"ustar  "))
            && self.head()[..257].contains(&0)
    }

    /// The first bytes: at least four, unless there are no more.
    pub fn head(&self) -> &[u8] {
        self.head.get_ref()
    }
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        if self.head.position() < self.head().len() as u64 {
            return self.head.read(buffer);
        }
        loop {
            match self.rest.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}
