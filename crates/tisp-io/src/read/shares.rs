//! Spreads the files of a log of downloads over several machines.
//!
//! Each turns one file into a share: the runs of its viewers, who are known only by hashes. The
//! reader of the whole log joins the shares in the order of the files. It reads a file itself where
//! there is no share, or where the share has anything new to say, so its results and its errors are
//! those of one process.

use std::{
    fmt::Debug,
    path::{Path, PathBuf},
};

use super::reader::Reader;
use crate::{
    ReadOptions,
    collect::Collector,
    error::{Fault, Result},
    input::Files,
    table::{Part, Table},
};

/// Where shares come from.
pub trait Shares: Debug + Send + Sync {
    /// Waits for what [`read_share`] made of the file at `path`.
    fn share_of(&self, path: &Path) -> Option<Vec<u8>>;
}

/// The share of the last of `paths`. Those before it are the first files of the log, whose first
/// rows show how it is read. The bytes mean something only to this version of tisp.
pub fn read_share(paths: &[PathBuf], options: &ReadOptions) -> Option<Vec<u8>> {
    let part = Reader::new(Files::new(paths).ok()?, options, false).ok()?.read_last_apart()?;
    postcard::to_stdvec(&part).ok()
}

/// Adds the share of the file at `path`, or says that the file has to be read.
pub fn take(
    shares: &dyn Shares,
    path: &Path,
    table: &mut Table,
    sink: &mut Collector,
) -> Result<bool> {
    let is_ready = table.is_settled() && sink.has_downloads;
    let Some(bytes) = is_ready.then(|| shares.share_of(path)).flatten() else { return Ok(false) };
    let part: Part = postcard::from_bytes(&bytes).map_err(|error| {
        Fault::file(format!("what a worker read of it is damaged ({error}); run it again"))
    })?;
    table.add_file(path, part, sink)
}
