//! Why a trace could not be read.

use std::{fmt, io, path::Path};

/// A trace that could not be read: where, why, and what to do about it.
#[derive(Debug)]
pub struct ReadError {
    file: Option<String>,
    fault: Fault,
}

impl ReadError {
    pub(crate) fn new(path: &Path, fault: Fault) -> Self {
        let file = match path.to_str() {
            Some("-") => "standard input".into(),
            _ => path.display().to_string(),
        };
        Self { file: Some(file), fault }
    }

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
        Self { file: None, fault }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some(file) if !self.is_usage() => write!(f, "{file}: {}", self.fault)?,
            _ => write!(f, "{}", self.fault)?,
        }
        if matches!(self.fault.kind(), FaultKind::Row(_)) {
            f.write_str("; correct it, or pass ‹skip_invalid› to skip such rows")?;
        }
        Ok(())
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
}

/// Where a row stands in its file, from 1.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    Line(u64),
    #[cfg_attr(not(feature = "parquet"), allow(dead_code, reason = "text has lines"))]
    Row(u64),
}

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    #[cold]
    pub fn new(kind: FaultKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), place: None, column: None }))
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
        Self::file(format!("this build cannot read it; turn on the feature `{feature}` of tisp"))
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

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { place, column, message, .. } = &*self.0;
        let place = place.map(|place| match place {
            Place::Line(line) => format!("line {line}"),
            Place::Row(row) => format!("row {row}"),
        });
        match (place, column) {
            (Some(place), Some(column)) => write!(f, "{place}, column {column}: {message}"),
            (Some(place), None) => write!(f, "{place}: {message}"),
            (None, Some(column)) => write!(f, "column {column}: {message}"),
            (None, None) => f.write_str(message),
        }
    }
}

/// A user's text as a message shows it: in quotes, short, and with no control characters.
pub(crate) fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    match text.char_indices().nth(MAX_CHARS) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}
