//! The files of one trace: those that are named, and those in folders and archives.

use std::{
    collections::{HashSet, VecDeque},
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use tisp_core::file_name;

use super::{Bytes, compression::Meter, tar::Tar, zip::Zip};
use crate::error::{Fault, Result};

/// What a file holds.
pub enum Content {
    /// One trace, or a part of it.
    Bytes(Bytes),
    /// Sheets.
    #[cfg(feature = "workbooks")]
    Workbook(Zip),
}

enum Archive {
    Tar(Tar, Arc<Meter>, Option<&'static str>),
    Zip(Zip),
}

/// Opens the files one after another.
#[derive(Default)]
pub struct Files {
    /// The file that was last opened, or that could not be. In an archive, `a.zip/b.csv`.
    pub current: PathBuf,
    /// Bytes that stand for the first of `paths`.
    opened: Option<Bytes>,
    paths: VecDeque<PathBuf>,
    archive: Option<(PathBuf, Archive)>,
    passed_over: usize,
}

/// The files that reading `paths` opens, with each folder replaced by what it holds.
pub fn files_in(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut files = Files::default();
    // Reading reports what is wrong.
    paths.iter().for_each(|path| _ = files.list(path, &mut HashSet::new()));
    files.paths.into()
}

impl Files {
    /// Lists `paths`, and opens none yet.
    pub fn new(paths: &[PathBuf]) -> Result<Self> {
        let (mut files, mut seen) = (Self::default(), HashSet::new());
        for path in paths {
            let count = files.paths.len();
            files.list(path, &mut seen)?;
            if files.paths.len() == count {
                return Err(Fault::file("the folder has no files to read").in_file(path));
            }
        }
        Ok(files)
    }

    /// One file that is open already.
    #[cfg(test)]
    pub fn of(bytes: Bytes, path: &Path) -> Self {
        Self { opened: Some(bytes), paths: [path.into()].into(), ..Self::default() }
    }

    /// The size on disk of the files that are yet to be opened.
    pub fn size_bytes(&self) -> u64 {
        self.paths.iter().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum()
    }

    fn list(&mut self, path: &Path, seen: &mut HashSet<PathBuf>) -> Result<()> {
        let here = |cause| Fault::from(cause).in_file(path);
        // A link such as `current.log` would count its rows twice, or never end.
        if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.into())) {
            return Err(here(io::Error::other(
                "it is among the inputs twice, or through a link; name each file once",
            )));
        }
        if path == Path::new("-") || !path.is_dir() {
            self.paths.push_back(path.into());
            return Ok(());
        }
        let names = path.read_dir().and_then(|entries| {
            entries.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()
        });
        let mut names = names.map_err(here)?;
        names.sort_unstable();
        for name in names {
            let inner = path.join(&name);
            if is_passed_over(&name.to_string_lossy()) || !(inner.is_file() || inner.is_dir()) {
                self.passed_over += 1;
            } else {
                self.list(&inner, seen)?;
            }
        }
        Ok(())
    }

    /// How many hidden files and error logs were left out since the last call.
    pub fn take_passed_over(&mut self) -> usize {
        std::mem::take(&mut self.passed_over)
    }

    /// `None` after the last file.
    pub fn open_next(&mut self) -> io::Result<Option<Content>> {
        loop {
            let member = self.next_member()?;
            let is_member = member.is_some();
            let bytes = match member {
                Some(bytes) => bytes,
                None => {
                    let Some(path) = self.paths.pop_front() else { return Ok(None) };
                    self.current = path;
                    self.opened.take().map_or_else(|| Bytes::open(&self.current), Ok)?
                }
            };
            if !bytes.is_zip() && !bytes.is_tar() {
                return Ok(Some(Content::Bytes(bytes)));
            } else if let Some(workbook) = self.enter(bytes, is_member)? {
                return Ok(Some(workbook));
            }
        }
    }

    fn next_member(&mut self) -> io::Result<Option<Bytes>> {
        while let Some((path, archive)) = &mut self.archive {
            self.current.clone_from(path);
            let member: Option<(_, Box<dyn io::Read + Send>, _, _)> = match archive {
                Archive::Tar(tar, meter, compression) => tar.next_file()?.map(|(name, content)| {
                    (name, Box::new(content) as _, meter.clone(), *compression)
                }),
                Archive::Zip(zip) => zip.next_file()?.map(|(name, content)| {
                    let meter = content.meter.clone();
                    (name, Box::new(content) as _, meter, Some("zip"))
                }),
            };
            match member {
                None => self.archive = None,
                Some((name, ..)) if name.split('/').any(is_passed_over) => self.passed_over += 1,
                Some((name, content, meter, compression)) => {
                    let name = name.replace(char::is_control, "?");
                    self.current =
                        format!("{}/{}", file_name(path), name.trim_start_matches("./")).into();
                    return Bytes::unpacking(content, compression, meter).map(Some);
                }
            }
        }
        Ok(None)
    }

    /// Starts on the files of an archive. A workbook is one too, and is returned.
    fn enter(&mut self, bytes: Bytes, is_member: bool) -> io::Result<Option<Content>> {
        let archive = if bytes.is_zip() {
            match Zip::new(bytes)? {
                #[cfg(feature = "workbooks")]
                zip if zip.is_workbook() => return Ok(Some(Content::Workbook(zip))),
                zip if zip.is_workbook() => {
                    return Err(io::Error::other(crate::error::needs_feature("workbooks")));
                }
                zip if zip.is_other_document() => {
                    return Err(io::Error::other(
                        "this is a document other than an .xlsx workbook; save the table as .xlsx or CSV",
                    ));
                }
                zip => Archive::Zip(zip),
            }
        } else {
            let (meter, compression) = (bytes.meter.clone(), bytes.compression);
            Archive::Tar(Tar::new(bytes), meter, compression)
        };
        if is_member {
            return Err(io::Error::other(
                "this is an archive inside an archive; unpack the outer one",
            ));
        }
        self.archive = Some((self.current.clone(), archive));
        Ok(None)
    }
}

/// Whether a name is that of a marker such as `_SUCCESS`, a lock file, or a server's error log.
fn is_passed_over(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let is_error_log =
        ["error.log", "error_log", "errors.log"].iter().any(|mark| name.contains(mark));
    is_error_log || (name.starts_with(['.', '_', '~']) && name != "." && name != "..")
}
