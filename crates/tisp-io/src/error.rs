//! Why a trace could not be read.

use std::{fmt, io, path::Path};

pub(crate) use tisp_core::quoted;
use tisp_core::{Message, file_name, message, setting};

/// A trace that could not be read: where, why, and what to do about it.
#[derive(Debug, thiserror::Error)]
#[error("{}", Message::from(self))]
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

impl From<&ReadError> for Message {
    fn from(ReadError { fault }: &ReadError) -> Self {
        let file = fault.0.file.as_ref().filter(|_| fault.kind() != FaultKind::Usage);
        let remedy = match (fault.kind(), fault.0.failed_of) {
            (FaultKind::Row(_), Some((failed, rows))) => message!(
                "; {failed} of the first {rows} rows cannot be read, so check the columns and the \
                 settings, or leave rows out with ",
                setting("where")
            ),
            (FaultKind::Row(_), None) => {
                message!("; correct it, or pass ", setting("skip_invalid"), " to skip such rows")
            }
            _ => Self::default(),
        };
        message!(file.map(|file| format!("{file}: ")).unwrap_or_default(), fault, remedy)
    }
}

/// The message for a file that this build has no reader for.
#[allow(dead_code, reason = "a build with every feature has no use for it")]
pub(crate) fn needs_feature(feature: &str) -> String {
    format!("this build cannot read it; turn on the feature `{feature}` of tisp")
}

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
    message: Message,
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
    pub fn new(kind: FaultKind, message: impl Into<Message>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            place: None,
            column: None,
            file: None,
            failed_of: None,
        }))
    }

    pub fn row(reason: &'static str, message: impl Into<Message>) -> Self {
        Self::new(FaultKind::Row(reason), message)
    }

    pub fn file(message: impl Into<Message>) -> Self {
        Self::new(FaultKind::File, message)
    }

    pub fn usage(message: impl Into<Message>) -> Self {
        Self::new(FaultKind::Usage, message)
    }

    pub fn empty_cell(column: &str) -> Self {
        Self::row("empty cell", "the value is missing").in_column(column)
    }

    pub fn reversed(start: &str, end: &str) -> Self {
        let message = format!("the end {} is before the start {}", quoted(end), quoted(start));
        Self::row("end before start", message)
    }

    /// `what` needs the whole trace before it can give a request.
    pub fn cannot_stream(what: impl Into<Message>) -> Self {
        Self::usage(message!(
            what,
            " cannot be streamed, because it needs the whole trace first; leave out ",
            setting("stream"),
            ", or stream what `tisp convert` makes of it"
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
    pub fn because(mut self, remedy: impl Into<Message>) -> Self {
        self.0.kind = FaultKind::File;
        self.0.message += message!("; ", remedy);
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

/// What is wrong and where, without the file or a remedy for a bad row.
impl From<&Fault> for Message {
    fn from(fault: &Fault) -> Self {
        let Details { place, column, message, .. } = &*fault.0;
        match (place, column) {
            (Some(place), Some(column)) => message!("{place}, column {column}: ", message),
            (Some(place), None) => message!("{place}: ", message),
            (None, Some(column)) => message!("column {column}: ", message),
            (None, None) => message.clone(),
        }
    }
}
