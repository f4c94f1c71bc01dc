//! Output files that appear whole or not at all.

use std::{
    borrow::Cow,
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard},
};

use tempfile::{TempDir, TempPath};
use tisp_core::Decimal;

const BUFFER_BYTES: usize = 1 << 16;
/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// A buffered file that replaces its path on [`commit`](Self::commit), and not before.
///
/// Errors name the path and keep their [`io::ErrorKind`], so that a closed pipe can be told.
pub struct OutputFile {
    path: PathBuf,
    writer: BufWriter<Box<dyn Write + Send>>,
    /// Absent for standard output, devices and pipes, which are written in place.
    replacement: Option<Replacement>,
}

/// A temporary file that will replace `target`, and is removed if it is dropped before that.
struct Replacement {
    temporary: TempPath,
    target: PathBuf,
}

/// All temporary files and folders, so that a signal can remove them.
fn unfinished_paths() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().expect("nothing panics under this lock")
}

/// A folder that is removed when it is dropped, and by [`OutputFile::abandon_all`].
pub fn temporary_folder() -> io::Result<TempDir> {
    let mut unfinished = unfinished_paths();
    tempfile::tempdir().inspect(|folder| unfinished.push(folder.path().into()))
}

impl Replacement {
    fn create(folder: &Path, target: PathBuf) -> io::Result<(File, Self)> {
        let mut unfinished = unfinished_paths();
        unfinished.retain(|path| path.exists());
        // Unlike tempfile's own files, which are private, this one gets the usual permissions.
        let create = |path: &Path| File::create_new(path);
        let (file, temporary) =
            tempfile::Builder::new().prefix(".tisp-").make_in(folder, create)?.into_parts();
        unfinished.push(temporary.to_path_buf());
        Ok((file, Self { temporary, target }))
    }

    fn put_in_place(self) -> io::Result<()> {
        // Once a signal has abandoned the outputs, this waits for the program to end.
        let _unfinished = unfinished_paths();
        Ok(self.temporary.persist(self.target)?)
    }
}

impl OutputFile {
    /// Opens `path`, or standard output for `-`. It fails now if the path cannot be written.
    pub fn create(path: &Path) -> io::Result<Self> {
        Self::open(path).map_err(|error| naming(path, &error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let output = |writer: Box<dyn Write + Send>, replacement| Self {
            path: path.into(),
            writer: BufWriter::with_capacity(BUFFER_BYTES, writer),
            replacement,
        };
        if path == Path::new("-") {
            return Ok(output(Box::new(io::stdout()), None));
        }
        let target = follow_links(path);
        let permissions = match File::options().append(true).open(path) {
            Ok(file) => match file.metadata()? {
                old if old.is_file() && !is_descriptor(&target) => Some(old.permissions()),
                _ => return Ok(output(Box::new(file), None)),
            },
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        let names_a_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        if names_a_folder || target.file_name().is_none() || !folder.is_dir() {
            return Err(io::Error::new(io::ErrorKind::NotFound, "its folder does not exist"));
        }
        let (file, replacement) = Replacement::create(folder, target.clone())?;
        if let Some(permissions) = permissions {
            file.set_permissions(permissions)?;
        }
        Ok(output(Box::new(file), Some(replacement)))
    }

    /// Removes every file that is not in place yet, for a program that is about to end without
    /// unwinding. While the result is held, a thread that opens or ends a file waits.
    #[must_use]
    pub fn abandon_all() -> impl Sized {
        let all = unfinished_paths();
        for path in all.iter() {
            // The program is ending, and has nowhere to report a failure.
            let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
        }
        all
    }

    /// Puts what was written in place.
    pub fn commit(mut self) -> io::Result<()> {
        self.flush()?;
        let Self { path, writer, replacement } = self;
        drop(writer);
        replacement.map_or(Ok(()), Replacement::put_in_place).map_err(|error| naming(&path, &error))
    }
}

impl Write for OutputFile {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| naming(&self.path, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| naming(&self.path, &error))
    }
}

pub(crate) fn naming(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

/// The file that `path` stands for, whether or not it exists yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = path.with_file_name("").join(target),
            _ => break,
        }
    }
    path
}

/// Whether `path` names a file that is already open, as `/dev/stdout` does.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

/// Appends one row of CSV. No cell can be run as a formula.
pub fn push_csv_row(text: &mut String, cells: &[&str]) {
    for (index, cell) in cells.iter().map(|cell| spreadsheet_safe(cell)).enumerate() {
        text.extend((index > 0).then_some(','));
        match cell.contains([',', '"', '\n', '\r']) {
            true => text.extend(["\"", &cell.replace('"', "\"\""), "\""]),
            false => text.push_str(&cell),
        }
    }
    text.push('\n');
}

/// `text`, after an apostrophe if a spreadsheet would otherwise run it as a formula.
pub fn spreadsheet_safe(text: &str) -> Cow<'_, str> {
    if is_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// The text that [`spreadsheet_safe`] was given.
pub(crate) fn without_formula_guard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(text)
}

/// Text that already has apostrophes counts too, so that the guard can be undone.
fn is_formula(text: &str) -> bool {
    let text = text.trim_start_matches(['\'', ' ']);
    text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<Decimal>().is_err()
}
