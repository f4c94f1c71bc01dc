//! The command line.

mod commands;
mod figures;
pub mod hosted;
mod input;
mod model;
mod output;
mod quantity;
mod signals;
mod sweep_outputs;
mod terminal;

use std::{ffi::OsString, path::Path, process::ExitCode};

use clap::{CommandFactory, FromArgMatches, Parser};
use tisp_select::{Registry, SelectorKind};

use self::commands::Command;
use crate::context::{Context, cores};

/// More threads than this are a typing error.
const MAX_THREADS: i64 = 1024;

/// The whole `tisp` command line, to which a program can add selectors of its own.
#[derive(Default)]
#[must_use]
pub struct Cli {
    registry: Registry,
}

/// A streaming benchmark engine for online t-interval selection
#[derive(Parser)]
#[command(name = "tisp", version, max_term_width = 100, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Seed of workloads, coins and reshaping; the same seed gives the same decisions
    #[arg(long, global = true, default_value_t = 0, value_name = "N", help_heading = "General")]
    seed: u64,
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
    /// Whether the command was given its own `--strict`.
    #[arg(skip)]
    is_strict: bool,
}

impl Arguments {
    fn from_words(words: &[OsString]) -> Result<Self, clap::Error> {
        let matches = Self::command().try_get_matches_from(words)?;
        let is_strict = matches.subcommand().is_some_and(|(_, flags)| commands::is_strict(flags));
        Ok(Self { is_strict, ..Self::from_arg_matches(&matches)? })
    }
}

const EXAMPLES: &str = "\
Examples:
  tisp run
  tisp plan viewings.csv --target 99% --html plan.html

Exit codes: 0 success, 1 bad input or I/O, 2 bad usage, 3 a check failed, 130 interrupted";

impl Cli {
    /// The command line with the built-in selectors.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a selector to every command. It replaces a built-in one of the same name.
    pub fn selector(mut self, kind: SelectorKind) -> Self {
        self.registry.add(kind);
        self
    }

    /// Runs the command in the program's arguments, and returns the exit code.
    ///
    /// From then on Ctrl-C, SIGTERM and SIGHUP remove unfinished files before they end the program,
    /// unless it already handles or ignores them.
    pub fn run(self) -> ExitCode {
        self.run_with(std::env::args_os())
    }

    /// Runs the command in `arguments`, of which the first is the program's name.
    pub fn run_with(self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
        let words: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
        let Arguments { command, seed, threads, is_strict } = match Arguments::from_words(&words) {
            Ok(arguments) => arguments,
            Err(error) => {
                // There is nowhere left to report a closed pipe.
                let _ = error.print();
                return ExitCode::from(error.exit_code() as u8);
            }
        };
        // The folder that the program lives in is no part of a result.
        let program = words.first().and_then(|path| Path::new(path).file_stem());
        let shown = program.into_iter().chain(words.iter().skip(1).map(OsString::as_os_str));
        let context = Context {
            registry: self.registry,
            command: shown.map(|word| word.to_string_lossy().into_owned()).collect(),
            seed,
            threads: Some(threads.map_or_else(cores, usize::from)),
            monitor: terminal::monitor(),
            is_strict,
            shows_doubts: true,
        };
        signals::clean_up_on_signals();
        terminal::exit_code(command.run(context))
    }
}

/// Passes a flag that may be absent, or repeated, to a builder.
trait WithValues: Sized {
    /// Calls the builder's method `set` with each of `values`.
    fn with<T>(self, values: impl IntoIterator<Item = T>, set: impl Fn(Self, T) -> Self) -> Self {
        values.into_iter().fold(self, set)
    }
}

impl<Builder> WithValues for Builder {}
