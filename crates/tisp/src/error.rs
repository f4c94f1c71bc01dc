//! Why a call failed.

use std::io;

use tisp_core::{Cancelled, Message, SpecError, message};
use tisp_engine::RunError;
use tisp_io::ReadError;

/// Why a call failed. Its message gives the file, line, value and remedy, where it has them.
///
/// A message names a setting by its builder's method, as in `‹time_unit›` or `‹order = start›`.
#[derive(Debug, thiserror::Error)]
#[error("{}", message_of(.0))]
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

/// An error whose kind is stated, where that of others follows from their type.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
struct Failure {
    kind: ErrorKind,
    message: Message,
}

/// An error of this `kind`.
pub(crate) fn failure(kind: ErrorKind, message: impl Into<Message>) -> anyhow::Error {
    Failure { kind, message: message.into() }.into()
}

/// The error for a setting that cannot work.
pub(crate) fn bad_setting(message: impl Into<Message>) -> anyhow::Error {
    failure(ErrorKind::Setting, message)
}

/// What `error` and its causes say, with their settings kept apart. Formatting it would lose those.
pub(crate) fn message_of(error: &anyhow::Error) -> Message {
    let causes = error.chain().map(message_of_cause);
    causes.reduce(|effect, cause| message!(effect, ": ", cause)).unwrap_or_default()
}

fn message_of_cause(cause: &(dyn std::error::Error + 'static)) -> Message {
    if let Some(Failure { message, .. }) = cause.downcast_ref() {
        message.clone()
    } else if let Some(message) = cause.downcast_ref::<Message>() {
        message.clone()
    } else if let Some(error) = cause.downcast_ref::<Error>() {
        error.message()
    } else if let Some(error) = cause.downcast_ref::<SpecError>() {
        error.into()
    } else if let Some(error) = cause.downcast_ref::<ReadError>() {
        error.into()
    } else if let Some(RunError::Source(error)) = cause.downcast_ref() {
        message_of_cause(&**error)
    } else if let Some(error) = cause.downcast_ref::<RunError>() {
        error.into()
    } else if let Some(error) = cause.downcast_ref().and_then(io::Error::get_ref) {
        message_of_cause(error)
    } else {
        cause.to_string().into()
    }
}

/// Treats a write to a closed pipe as a success. A reader that has seen enough, as `head` has, must
/// not cost the other outputs, nor a gate's verdict.
pub(crate) fn ignore_closed_pipe(
    result: Result<(), impl Into<anyhow::Error>>,
) -> anyhow::Result<()> {
    match result.map_err(|error| Error::from_any(error.into())) {
        Err(error) if error.kind() != ErrorKind::Io(io::ErrorKind::BrokenPipe) => Err(error.0),
        _ => Ok(()),
    }
}

impl Error {
    /// Wraps `error`, unless it is one of these already.
    pub(crate) fn from_any(error: anyhow::Error) -> Self {
        error.downcast().unwrap_or_else(Self)
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        if let Some(Failure { kind, .. }) = self.0.downcast_ref() {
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
        self.message().settings().map(|setting| setting.name.to_string()).collect()
    }

    /// The message, for a front end that words settings in its own way.
    #[doc(hidden)]
    pub fn message(&self) -> Message {
        message_of(&self.0)
    }
}
