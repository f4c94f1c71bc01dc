//! Why a run ends early.

use std::{
    error::Error,
    fmt,
    panic::{AssertUnwindSafe, catch_unwind},
};

use tisp_core::{Cancelled, SourceError};
use tisp_select::Policy;

/// Why a run ended early.
#[derive(Debug)]
pub enum RunError {
    /// A selector's code panicked.
    Panicked {
        /// Its name.
        selector: String,
        /// What the panic said.
        message: String,
    },
    /// A selector's decisions or latencies could not be passed on.
    Observer {
        /// Its name.
        selector: String,
        /// The cause.
        source: std::io::Error,
    },
    /// A stream went back to a time that had been forgotten.
    StartsInThePast {
        /// The request's id.
        id: String,
        /// Its start, in the user's units.
        start: String,
        /// The latest arrival time so far.
        arrival: String,
    },
    /// The caller asked for it.
    Cancelled(Cancelled),
    /// The input could not be read.
    Source(SourceError),
    /// The system would not give a thread.
    Thread(std::io::Error),
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Panicked { selector, message } => {
                write!(f, "selector {selector} panicked: {message}")
            }
            Self::Observer { selector, .. } => {
                write!(f, "cannot record the results of selector {selector}")
            }
            Self::StartsInThePast { id, start, arrival } => write!(
                f,
                "request {id:?} starts at {start}, but the stream's arrival times have reached \
                 {arrival}. A stream forgets the past, so nothing may start there: correct the \
                 request, or run without ‹stream›"
            ),
            Self::Cancelled(cause) => cause.fmt(f),
            Self::Source(cause) => cause.fmt(f),
            Self::Thread(_) => f.write_str("cannot start a thread; try a smaller ‹threads›"),
        }
    }
}

impl Error for RunError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Observer { source, .. } | Self::Thread(source) => Some(source),
            Self::Source(cause) => cause.source(),
            _ => None,
        }
    }
}

impl From<Cancelled> for RunError {
    fn from(cause: Cancelled) -> Self {
        Self::Cancelled(cause)
    }
}

/// Runs `work`, which uses `policy`, and turns a panic into an error that names the selector.
pub fn guarded<T>(policy: &Policy, work: impl FnOnce() -> T) -> Result<T, RunError> {
    // Whatever `work` was changing is dropped with the error, and never looked at.
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let message = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        RunError::Panicked { selector: policy.name().to_owned(), message: message.to_owned() }
    })
}
