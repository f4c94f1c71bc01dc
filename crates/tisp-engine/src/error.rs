//! Why a run ends early.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tisp_core::{Cancelled, Message, SourceError, message, setting};
use tisp_select::Policy;

/// Why a run ended early.
#[derive(Debug, thiserror::Error)]
#[error("{}", Message::from(self))]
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
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    /// The input could not be read.
    #[error(transparent)]
    Source(SourceError),
    /// The system would not give a thread.
    Thread(#[source] std::io::Error),
}

impl From<&RunError> for Message {
    fn from(error: &RunError) -> Self {
        match error {
            RunError::Panicked { selector, message } => {
                message!("selector {selector} panicked: {message}")
            }
            RunError::Observer { selector, .. } => {
                message!("cannot record the results of selector {selector}")
            }
            RunError::StartsInThePast { id, start, arrival } => message!(
                "request {id:?} starts at {start}, but the stream's arrival times have reached \
                 {arrival}. A stream forgets the past, so nothing may start there: correct the \
                 request, or run without ",
                setting("stream")
            ),
            RunError::Cancelled(cause) => cause.to_string().into(),
            RunError::Source(cause) => {
                cause.downcast_ref::<Self>().cloned().unwrap_or_else(|| cause.to_string().into())
            }
            RunError::Thread(_) => {
                message!("cannot start a thread; try a smaller ", setting("threads"))
            }
        }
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
