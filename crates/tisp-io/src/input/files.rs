//! The files of one trace: those that are named, and those in folders and archives.

use std::{
    collections::{HashSet, VecDeque},
    io::{self, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use tisp_core::file_name;

use super::{Bytes, compression::Meter, tar::Tar, zip::Zip};
use crate::{
    PassedOver,
    error::{Fault, Result},
};

/// What a file holds.
pub enum Content {
    /// One trace, or a part of it.
    Bytes(Bytes),
    /// Sheets.
    #[cfg(feature = "workbooks")]
    Workbook(Zip),
}

/// A file in an archive.
pub struct Member {
    pub name: String,
    /// Absent for a link to another file.
    pub content: Option<Box<dyn Read + Send>>,
}

enum Members {
    Tar(Tar),
    Zip(Zip),
}

/// An archive whose files are being read.
struct Archive {
    path: PathBuf,
    members: Members,
    meter: Arc<Meter>,
    compression: Option<&'static str>,
}

/// Opens the files one after another.
#[derive(Default)]
pub struct Files {
    /// The file that was last opened, or that could not be. In an archive, `a.zip/b.csv`.
    pub current: PathBuf,
    /// What was left out of folders and archives, and has not been reported yet.
    pub passed_over: Vec<PassedOver>,
    /// Bytes that stand for the first of `paths`.
    opened: Option<Bytes>,
    paths: VecDeque<PathBuf>,
    archive: Option<Archive>,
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
        self.upcoming().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum()
    }

    /// Whether another file may follow the current one.
    pub fn may_have_more(&self) -> bool {
        self.is_in_archive() || !self.paths.is_empty()
    }

    fn list(&mut self, path: &Path, seen: &mut HashSet<PathBuf>) -> Result<()> {
        // A link such as `current.log` would count its rows twice, or never end.
        if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.into())) {
            let problem = "it is among the inputs twice, or through a link; name each file once";
            return Err(Fault::file(problem).in_file(path));
        }
        if path == Path::new("-") || !path.is_dir() {
            self.paths.push_back(path.into());
            return Ok(());
        }
        let names = path.read_dir().and_then(|entries| {
            entries.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()
        });
        let mut names = names.map_err(|error| Fault::from(error).in_file(path))?;
        names.sort_unstable();
        for name in names {
            let inner = path.join(&name);
            let is_readable = inner.is_file() || inner.is_dir();
            match why_no_log(&name.to_string_lossy()).or((!is_readable).then_some(PassedOver::LINK))
            {
                Some(reason) => {
                    self.passed_over.push(PassedOver { file: file_name(&inner), reason })
                }
                None => self.list(&inner, seen)?,
            }
        }
        Ok(())
    }

    pub fn is_in_archive(&self) -> bool {
        self.archive.is_some()
    }

    /// The paths that are yet to be opened.
    pub fn upcoming(&self) -> impl Iterator<Item = &Path> {
        self.paths.iter().map(PathBuf::as_path)
    }

    /// Takes the next of them as read.
    pub fn pass_next(&mut self) {
        self.current = self.paths.pop_front().unwrap_or_default();
    }

    /// `None` after the last file. It passes over a path that `was_read_elsewhere`.
    pub fn open_next(
        &mut self,
        mut was_read_elsewhere: impl FnMut(&Path) -> Result<bool>,
    ) -> Result<Option<Content>> {
        loop {
            let member = self.next_member()?;
            let is_member = member.is_some();
            let bytes = match member {
                Some(bytes) => bytes,
                None => {
                    let Some(path) = self.paths.pop_front() else { return Ok(None) };
                    self.current = path;
                    if was_read_elsewhere(&self.current)? {
                        continue;
                    }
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
        while let Some(Archive { path, members, meter, compression }) = &mut self.archive {
            self.current.clone_from(path);
            let member = match members {
                Members::Tar(tar) => tar.next_member()?,
                Members::Zip(zip) => zip.next_member()?,
            };
            let Some(Member { name, content }) = member else { break };
            let name = name.trim_start_matches("./").replace(char::is_control, "?");
            let file = format!("{}/{name}", file_name(path));
            match (name.split('/').find_map(why_no_log), content) {
                (None, Some(content)) => {
                    self.current = file.into();
                    return Bytes::unpacking(content, *compression, Arc::clone(meter)).map(Some);
                }
                (reason, _) => {
                    let reason = reason.unwrap_or(PassedOver::LINK);
                    self.passed_over.push(PassedOver { file, reason });
                }
            }
        }
        self.archive = None;
        Ok(None)
    }

    /// Starts on the files of an archive. A workbook is one too, and is returned.
    fn enter(&mut self, bytes: Bytes, is_member: bool) -> io::Result<Option<Content>> {
        let meter = Arc::clone(&bytes.meter);
        let compression = if bytes.is_zip() { Some("zip") } else { bytes.compression };
        let members = if bytes.is_zip() {
            match Zip::new(bytes)? {
                #[cfg(feature = "workbooks")]
                zip if zip.is_workbook() => return Ok(Some(Content::Workbook(zip))),
                zip if zip.is_workbook() => {
                    return Err(io::Error::other(crate::error::needs_feature("workbooks")));
                }
                zip if zip.is_other_document() => {
                    return Err(io::Error::other(
                        "this is a document other than an .xlsx workbook; save the table as .xlsx \
                         or CSV",
                    ));
                }
                zip => Members::Zip(zip),
            }
        } else {
            Members::Tar(Tar::new(bytes)?)
        };
        if is_member {
            return Err(io::Error::other(
                "this is an archive inside an archive; unpack the outer one",
            ));
        }
        self.archive = Some(Archive { path: self.current.clone(), members, meter, compression });
        Ok(None)
    }
}

/// What a file is, if its name shows that it only lies beside the logs.
fn why_no_log(name: &str) -> Option<&'static str> {
    let name = name.to_ascii_lowercase();
    let contains = |marks: &[&str]| marks.iter().any(|mark| name.contains(mark));
    let ends_with = |marks: &[&str]| marks.iter().any(|mark| name.ends_with(mark));
    if name.starts_with(['.', '_', '~']) && name != "." && name != ".." {
        Some("a hidden file")
    } else if contains(&["error.log", "error_log", "errors.log"]) {
        Some("an error log")
    } else if name.starts_with("playlist.log") {
        Some("a log of the tracks that were broadcast")
    } else if name.starts_with("readme") || ends_with(&[".pdf", ".html", ".md", ".png", ".jpg"]) {
        Some("a document")
    } else {
        None
    }
}
