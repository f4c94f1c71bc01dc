//! Why a trace could not be read.

use std::{fmt, io, path::Path};

pub(crate) use tisp_core::quoted;
use tisp_core::{file_name, needs_feature};

/// A trace that could not be read: where, why, and what to do about it.
#[derive(Debug)]
pub struct ReadError {
    fault: Fault,
}

/// The reason for skipping a line that is not JSON.
pub(crate) const NOT_JSON: &str = "not JSON";

impl ReadError {
    /// The line or row at fault, from 1.
    pub fn line(&self) -> Option<u64> {
        self.fault.0.place.map(|(Place::Line(number) | Place::Row(number))| number)
    }

    /// Whether the settings are at fault, whatever the file holds.
    pub fn is_usage(&self) -> bool {
        self.fault.kind() == FaultKind::Usage
    }
}

impl From<Fault> for ReadError {
    fn from(fault: Fault) -> Self {
        Self { fault }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.fault.0.file {
            Some(file) if !self.is_usage() => write!(f, "{file}: {}", self.fault)?,
            _ => write!(f, "{}", self.fault)?,
        }
        match (self.fault.kind(), self.fault.0.failed_of) {
            (FaultKind::Row(_), Some((failed, rows))) => write!(
                f,
                "; {failed} of the first {rows} rows cannot be read, so check the columns and \
                 the settings, or leave rows out with ‹where›"
            ),
            (FaultKind::Row(_), None) => {
                f.write_str("; correct it, or pass ‹skip_invalid› to skip such rows")
            }
            _ => Ok(()),
        }
    }
}

impl std::error::Error for ReadError {}

/// How far a fault reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultKind {
    /// One row is wrong, and `skip_invalid` skips it for this reason.
    Row(&'static str),
    /// A value has two readings, and a later row may show which is meant.
    Ambiguous,
    /// Nothing more of the file can be trusted.
    File,
    /// The flags cannot work.
    Usage,
}

/// A [`ReadError`] on its way up, gathering its place. Boxed to keep results small.
#[derive(Debug)]
pub(crate) struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: FaultKind,
    message: String,
    place: Option<Place>,
    column: Option<String>,
    file: Option<String>,
    /// How many rows failed, and of how many, if that is more than a few.
    failed_of: Option<(u64, u64)>,
}

/// Where a row stands in its file, from 1.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    Line(u64),
    #[cfg_attr(not(feature = "parquet"), allow(dead_code, reason = "text has lines"))]
    Row(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Row(row) => write!(f, "row {row}"),
        }
    }
}

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    #[cold]
    pub fn new(kind: FaultKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            place: None,
            column: None,
            file: None,
            failed_of: None,
        }))
    }

    pub fn row(reason: &'static str, message: impl Into<String>) -> Self {
        Self::new(FaultKind::Row(reason), message)
    }

    pub fn file(message: impl Into<String>) -> Self {
        Self::new(FaultKind::File, message)
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(FaultKind::Usage, message)
    }

    pub fn empty_cell(column: &str) -> Self {
        Self::row("empty cell", "the value is missing").in_column(column)
    }

    pub fn reversed(start: &str, end: &str) -> Self {
        let message = format!("the end {} is before the start {}", quoted(end), quoted(start));
        Self::row("end before start", message)
    }

    /// The build lacks what reads such a file.
    #[allow(dead_code, reason = "a build with every feature has no use for it")]
    pub fn needs_feature(feature: &str) -> Self {
        Self::file(needs_feature(feature))
    }

    /// `what` needs the whole trace before it can give a request.
    pub fn cannot_stream(what: &str) -> Self {
        Self::usage(format!(
            "{what} cannot be streamed, because it needs the whole trace first; leave out \
             ‹stream›, or stream what `tisp convert` makes of it"
        ))
    }

    pub fn kind(&self) -> FaultKind {
        self.0.kind
    }

    /// Says where it is, unless that is already known.
    pub fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// Says which file it is in, unless that is already known.
    pub fn in_file(mut self, path: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file_name(path));
        self
    }

    /// Says that too many rows fail for skipping them to be good advice.
    pub fn among_many(mut self, failed: u64, rows: u64) -> Self {
        self.0.failed_of = Some((failed, rows));
        self
    }

    /// Turns the fault of a row into one of the whole reading, with this `remedy`.
    pub fn because(mut self, remedy: &str) -> Self {
        self.0.kind = FaultKind::File;
        self.0.message += &format!("; {remedy}");
        self
    }

    pub fn in_column(mut self, name: &str) -> Self {
        self.0.column = Some(quoted(name));
        self
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::file(error.to_string())
    }
}

#[cfg(feature = "files")]
impl From<tisp_unpack::ListError> for Fault {
    fn from(error: tisp_unpack::ListError) -> Self {
        Self::from(error.cause).in_file(&error.path)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { place, column, message, .. } = &*self.0;
        match (place, column) {
            (Some(place), Some(column)) => write!(f, "{place}, column {column}: {message}"),
            (Some(place), None) => write!(f, "{place}: {message}"),
            (None, Some(column)) => write!(f, "column {column}: {message}"),
            (None, None) => f.write_str(message),
        }
    }
}
