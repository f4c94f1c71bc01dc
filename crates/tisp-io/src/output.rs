//! Output files that appear whole or not at all.

use std::{
    borrow::Cow,
    fs::{self, File},
    hash::{BuildHasher, RandomState},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard},
};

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
    replacement: Option<(Unfinished, PathBuf)>,
}

/// A file that is removed when this is dropped, if it still has this name.
struct Unfinished(PathBuf);

impl Unfinished {
    /// The paths of all that exist.
    fn all() -> MutexGuard<'static, Vec<PathBuf>> {
        static ALL: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
        ALL.lock().expect("nothing panics under this lock")
    }

    fn create_in(folder: &Path) -> io::Result<(File, Self)> {
        let name = RandomState::new().hash_one(std::process::id());
        let path = folder.join(format!(".tisp-{name:016x}"));
        let mut all = Self::all();
        let file = File::create_new(&path)?;
        all.push(path.clone());
        Ok((file, Self(path)))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        // It is gone already if it was put in place.
        let _ = fs::remove_file(&self.0);
        Self::all().retain(|path| *path != self.0);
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
        let (file, temporary) = Unfinished::create_in(folder)?;
        if let Some(permissions) = permissions {
            file.set_permissions(permissions)?;
        }
        Ok(output(Box::new(file), Some((temporary, target))))
    }

    /// Removes every file that is not in place yet, for a program that is about to end without
    /// unwinding. While the result is held, a thread that opens or ends a file waits.
    #[must_use]
    pub fn abandon_all() -> impl Sized {
        let all = Unfinished::all();
        all.iter().for_each(|path| drop(fs::remove_file(path)));
        all
    }

    /// Puts what was written in place.
    pub fn commit(mut self) -> io::Result<()> {
        self.flush()?;
        let Self { path, writer, replacement } = self;
        drop(writer);
        let Some((temporary, target)) = replacement else { return Ok(()) };
        fs::rename(&temporary.0, target).map_err(|error| naming(&path, &error))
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
