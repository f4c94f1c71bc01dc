//! Why a call failed.

use std::{fmt, io};

use tisp_core::{Cancelled, Message, SpecError, settings_in};
use tisp_engine::RunError;
use tisp_io::ReadError;

/// Why a call failed. Its message gives the file, line, value and remedy, where it has them.
///
/// A message names a setting by its builder's method, as in `‹time_unit›` or `‹order = start›`.
#[derive(Debug)]
pub struct Error(pub(crate) anyhow::Error);

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting cannot work, such as an unknown selector.
    Setting,
    /// The requests, or another file that was read, cannot be used.
    Input,
    /// The system failed, as when an output cannot be written.
    Io(io::ErrorKind),
    /// A selector panicked.
    Selector,
    /// A check of what was measured failed.
    Check,
    /// The `cancel_if` callback said to stop.
    Cancelled,
}

/// A message of a given kind, on its way to becoming an [`Error`].
#[derive(Debug)]
struct Marked(ErrorKind, Message);

/// An error of this `kind`.
pub(crate) fn failure(kind: ErrorKind, message: impl Into<Message>) -> anyhow::Error {
    Marked(kind, message.into()).into()
}

/// The error for a setting that cannot work.
pub(crate) fn bad_setting(message: impl Into<Message>) -> anyhow::Error {
    failure(ErrorKind::Setting, message)
}

/// Forgives a pipe whose reader has seen enough, as `head` does. That must not cost the other
/// outputs, nor a gate's verdict.
pub(crate) fn unless_closed(result: Result<(), impl Into<anyhow::Error>>) -> anyhow::Result<()> {
    match result.map_err(|error| Error::from_any(error.into())) {
        Err(error) if error.kind() != ErrorKind::Io(io::ErrorKind::BrokenPipe) => Err(error.0),
        _ => Ok(()),
    }
}

impl Error {
    pub(crate) fn from_any(error: anyhow::Error) -> Self {
        error.downcast().unwrap_or_else(Self)
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        if let Some(Marked(kind, _)) = self.0.downcast_ref() {
            return *kind;
        }
        let system = self.0.chain().find_map(|cause| cause.downcast_ref::<io::Error>());
        match self.0.downcast_ref() {
            Some(RunError::Panicked { .. }) => ErrorKind::Selector,
            Some(RunError::Cancelled(_)) => ErrorKind::Cancelled,
            _ if self.0.is::<Cancelled>() => ErrorKind::Cancelled,
            _ if self.0.is::<SpecError>() => ErrorKind::Setting,
            _ if self.0.downcast_ref().is_some_and(ReadError::is_usage) => ErrorKind::Setting,
            _ => system.map_or(ErrorKind::Input, |error| ErrorKind::Io(error.kind())),
        }
    }

    /// The line or row of a trace that could not be read, from 1.
    pub fn line(&self) -> Option<u64> {
        match self.0.downcast_ref() {
            Some(RunError::Source(cause)) => cause.downcast_ref::<ReadError>()?.line(),
            _ => self.0.downcast_ref::<ReadError>()?.line(),
        }
    }

    /// The settings that the message points to, such as `time_unit`.
    pub fn settings(&self) -> Vec<String> {
        settings_in(&self.to_string()).map(Into::into).collect()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", self.0)
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Marked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.1.fmt(f)
    }
}

impl std::error::Error for Marked {}
