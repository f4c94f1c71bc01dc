//! From errors to messages and exit codes.

use std::{
    fmt::{self, Display},
    io::{self, Write},
    process::ExitCode,
};

use tisp_core::SpecError;
use tisp_io::ReadError;
use tisp_report::text::printable;

/// An error with an exit code of its own. Any other is bad input or I/O, and gives 1.
#[derive(Debug)]
pub enum Failure {
    /// The command line cannot work.
    Usage(String),
    /// The command worked, and its verdict is no.
    Gate(String),
    /// Ctrl-C was pressed, and the results so far are written.
    Interrupted,
}

impl Failure {
    pub const INTERRUPTED_CODE: u8 = 130;

    pub fn usage(message: impl Display) -> anyhow::Error {
        Self::Usage(message.to_string()).into()
    }

    pub fn gate(message: impl Display) -> anyhow::Error {
        Self::Gate(message.to_string()).into()
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usage(message) | Self::Gate(message) => f.write_str(message),
            Self::Interrupted => f.write_str("interrupted; the results are partial"),
        }
    }
}

impl std::error::Error for Failure {}

pub fn exit_code(result: anyhow::Result<()>) -> ExitCode {
    let Err(error) = unless_closed(result) else { return ExitCode::SUCCESS };
    let (label, code) = match error.downcast_ref() {
        Some(Failure::Usage(_)) => ("error", 2),
        Some(Failure::Gate(_)) => ("failed", 3),
        Some(Failure::Interrupted) => ("warning", Failure::INTERRUPTED_CODE),
        None if error.is::<SpecError>()
            || error.downcast_ref().is_some_and(ReadError::is_usage) =>
        {
            ("error", 2)
        }
        None => ("error", 1),
    };
    tell(label, format_args!("{error:#}"));
    ExitCode::from(code)
}

/// Forgives a pipe whose reader has seen enough, as `head` does. That must not cost the other
/// outputs, nor a gate's verdict.
pub fn unless_closed(result: Result<(), impl Into<anyhow::Error>>) -> anyhow::Result<()> {
    let is_closed = |cause: &io::Error| cause.kind() == io::ErrorKind::BrokenPipe;
    match result.map_err(Into::into) {
        Err(error) if error.chain().filter_map(|cause| cause.downcast_ref()).any(is_closed) => {
            Ok(())
        }
        other => other,
    }
}

pub fn warn(message: impl Display) {
    tell("warning", message);
}

fn tell(label: &str, message: impl Display) {
    let lines: Vec<_> = message.to_string().lines().map(printable).collect();
    // `eprintln!` would panic if standard error is closed.
    let _ = writeln!(io::stderr(), "{label}: {}", lines.join("\n"));
}
