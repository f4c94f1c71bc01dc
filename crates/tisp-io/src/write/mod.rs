//! Writing a trace, in the format that its file's name asks for.

mod text;

use std::{
    io::{self, BufWriter, Write},
    path::Path,
};

use tisp_core::Trace;

use crate::{OutputFile, formats::binary, output::naming};

type Encode = fn(&Trace, &mut dyn Write) -> io::Result<()>;

enum Compression {
    Gzip,
    #[cfg(feature = "zstd")]
    Zstd,
}

/// A place for one trace, opened before the work that makes it.
pub struct TraceWriter {
    output: OutputFile,
    encode: Encode,
    compression: Option<Compression>,
}

/// Writes `trace` to `path`, as [`TraceWriter`] does.
pub fn write(trace: &Trace, path: &Path) -> io::Result<()> {
    TraceWriter::create(path)?.write(trace)
}

impl TraceWriter {
    /// The extension chooses CSV, TSV, JSON Lines, JSON or `.tisp`, and `.gz` or `.zst` after it
    /// compresses. Without one, as for `-`, the format is CSV.
    ///
    /// Any other extension is an error of kind [`io::ErrorKind::InvalidInput`].
    pub fn create(path: &Path) -> io::Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let (name, compression) = match name.rsplit_once('.') {
            Some((stem, "gz")) => (stem, Some(Compression::Gzip)),
            #[cfg(feature = "zstd")]
            Some((stem, "zst")) => (stem, Some(Compression::Zstd)),
            _ => (&*name, None),
        };
        let encode: Encode = match name.rsplit_once('.').map(|(_, extension)| extension) {
            None | Some("csv" | "txt") => |trace, output| text::write_table(trace, b',', output),
            Some("tsv") => |trace, output| text::write_table(trace, b'\t', output),
            Some("jsonl" | "ndjson") => text::write_json_lines,
            Some("json") => text::write_json_array,
            Some("tisp") => binary::write,
            Some(_) => {
                let remedy = "end the name with .csv, .tsv, .jsonl, .json or .tisp, and then .gz or .zst to compress it";
                return Err(naming(path, &io::Error::new(io::ErrorKind::InvalidInput, remedy)));
            }
        };
        Ok(Self { output: OutputFile::create(path)?, encode, compression })
    }

    /// Writes the trace and puts the file in place.
    pub fn write(self, trace: &Trace) -> io::Result<()> {
        let Self { mut output, encode, compression } = self;
        let buffered = |compressor: &mut dyn Write| {
            let mut buffer = BufWriter::new(compressor);
            encode(trace, &mut buffer)?;
            buffer.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
        };
        match compression {
            None => encode(trace, &mut output)?,
            Some(Compression::Gzip) => {
                let mut gzip = flate2::write::GzEncoder::new(&mut output, Default::default());
                buffered(&mut gzip)?;
                gzip.finish()?;
            }
            #[cfg(feature = "zstd")]
            Some(Compression::Zstd) => {
                let mut zstd = zstd::Encoder::new(&mut output, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                zstd.include_checksum(true)?;
                buffered(&mut zstd)?;
                zstd.finish()?;
            }
        }
        output.commit()
    }
}
