//! The finished points of a sweep, kept so that it can resume.
//!
//! The first line names the format and the program. Each later line is one point, as JSON.

use std::{
    collections::HashMap,
    fs::{File, TryLockError},
    io::{BufRead, BufReader, Read, Write},
    path::{Path, PathBuf},
    sync::Mutex,
};

use anyhow::{Context as _, Result, ensure};
use serde::{Deserialize, Serialize};
use tisp_core::{Monitor, message, setting};
use tisp_report::sweep::Point;

use super::tasks::file_digest;

const MAGIC: &str = "tisp sweep journal ";
const FORMAT: u32 = 1;
const MAX_HEADER_BYTES: u64 = 256;

pub struct Journal {
    path: PathBuf,
    file: Mutex<File>,
    finished: HashMap<String, Point>,
}

#[derive(Serialize, Deserialize)]
struct Entry<K, P> {
    key: K,
    point: P,
}

impl Journal {
    /// Opens or starts the journal at `path`, and keeps other sweeps out of it.
    pub fn open(path: &Path, monitor: &Monitor) -> Result<Self> {
        let open = || {
            ensure!(path.is_file() || !path.exists(), "it is not a regular file");
            let mut file = File::options().read(true).append(true).create(true).open(path)?;
            // Some cluster file systems have no locks, which is no reason to stop.
            let is_busy = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            ensure!(!is_busy, "a running sweep is using it");
            let finished = recover(&mut file, path, monitor)?;
            Ok(Self { path: path.into(), file: Mutex::new(file), finished })
        };
        open().map_err(|error: anyhow::Error| {
            let (path, journal) = (path.display(), setting("journal"));
            message!("cannot use {path} as the journal: {error}; name another with ", journal)
                .into()
        })
    }

    /// The point that an earlier run finished under `key`.
    pub fn take(&mut self, key: &str) -> Option<Point> {
        self.finished.remove(key)
    }

    pub fn append(&self, key: &str, point: &Point) -> Result<()> {
        let line = serde_json::to_string(&Entry { key, point })? + "\n";
        let mut file = self.file.lock().expect("nothing panics under this lock");
        file.write_all(line.as_bytes())
            .with_context(|| format!("cannot write {}", self.path.display()))
    }
}

/// Reads the points that this program wrote, and leaves `file` ready for more.
fn recover(file: &mut File, path: &Path, monitor: &Monitor) -> Result<HashMap<String, Point>> {
    // The version is not enough to know the program by, since a user's selector can change.
    let build = std::env::current_exe().and_then(|program| file_digest(&program));
    let header =
        format!("{MAGIC}{FORMAT} {} {}\n", env!("CARGO_PKG_VERSION"), build.unwrap_or_default());

    let (mut reader, mut line) = (BufReader::new(&*file), Vec::new());
    reader.by_ref().take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)?;
    let mut finished = HashMap::new();
    if line != header.as_bytes() {
        if !line.is_empty() {
            ensure!(line.starts_with(MAGIC.as_bytes()), "it is some other file");
            monitor
                .warn(format!("{} is from another build of tisp; starting afresh", path.display()));
        }
        // A handle for appending cannot shorten a file on every system.
        File::create(path)?;
        file.write_all(header.as_bytes())?;
        return Ok(finished);
    }
    for line in reader.split(b'\n') {
        // A line that a kill cut short does not parse, and its point is run again.
        if let Ok(Entry { key, point }) = serde_json::from_slice(&line?) {
            finished.insert(key, point);
        }
    }
    // The next point must not continue such a line.
    file.write_all(b"\n")?;
    Ok(finished)
}
