//! The commands, for a host such as the Python package: the same flags, with the result handed
//! back unprinted. This is no stable interface.

use std::{
    error::Error as _,
    ffi::OsString,
    path::PathBuf,
    sync::mpsc::{self, Sender},
};

use clap::{
    ArgAction, CommandFactory,
    error::{ContextKind, ContextValue, ErrorKind},
};
pub use tisp_core::{Message, Monitor, Setting};
use tisp_core::{message, setting};
use tisp_select::{Registry, SelectorKind};

use super::{Arguments, commands::Command, input::InputArgs, output::OutputArgs};
use crate::{Error, Input, Report, context::Context, error::bad_setting};

/// One command, with what a command line cannot carry.
pub struct Call {
    /// The command's name, and then its arguments.
    pub words: Vec<OsString>,
    /// More flags, which the result does not record, such as those that name temporary files.
    pub unrecorded: Vec<OsString>,
    /// Takes the place of TRACE.
    pub input: Option<Input>,
    /// Selectors that `words` can name, besides the built-in ones.
    pub selectors: Vec<SelectorKind>,
    /// Takes the place of standard error, and of Ctrl-C if it can cancel.
    pub monitor: Monitor,
}

impl Call {
    /// Runs it, in the caller's rayon pool unless `--threads` is given. A failed check is no error
    /// here: see [`Report::failure`].
    pub fn run(self) -> Result<Report, Error> {
        let mut words = vec![OsString::from("tisp")];
        words.extend(self.words);
        let recorded = words.iter().map(|word| word.to_string_lossy().into_owned()).collect();
        let after_name = words.len().min(2);
        words.splice(after_name..after_name, self.unrecorded);
        let Arguments { mut command, seed, threads, is_strict } = Arguments::from_words(&words)
            .map_err(|error| Error(bad_setting(usage_problem(&error))))?;

        let (sender, receiver) = mpsc::channel();
        connect(&mut command, self.input, sender).map_err(Error)?;

        let mut registry = Registry::default();
        self.selectors.into_iter().for_each(|kind| registry.add(kind));
        let threads = threads.map(usize::from);
        let context = Context {
            registry,
            command: recorded,
            seed,
            threads,
            monitor: self.monitor,
            is_strict,
            shows_doubts: false,
        };
        let outcome = command.run(context);
        // If a result was sent, any error is only its failed check, which the result itself tells.
        receiver.try_recv().map_err(|_| Error::from_any(outcome.expect_err("it gave no result")))
    }
}

/// Has `command` read the host's `table`, if there is one, and send its result to `host`.
fn connect(
    command: &mut Command,
    table: Option<Input>,
    host: Sender<Report>,
) -> anyhow::Result<()> {
    let (input, output) = arguments_of(command)?;
    if let Some(input) = input {
        if table.is_some() && input.workload.is_some() {
            return Err(bad_setting(message!(
                "give a table or a ",
                setting("workload"),
                ", not both"
            )));
        }
        input.supplied = table;
    }
    output.host = Some(host);
    Ok(())
}

fn arguments_of(
    command: &mut Command,
) -> anyhow::Result<(Option<&mut InputArgs>, &mut OutputArgs)> {
    Ok(match command {
        Command::Run(args) => (Some(&mut args.input), &mut args.output),
        Command::Plan(args) => (Some(&mut args.input), &mut args.output),
        Command::Opt(args) => (Some(&mut args.input), &mut args.output),
        Command::Stats(args) => (Some(&mut args.input), &mut args.output),
        Command::Bounds(args) => (None, &mut args.output),
        Command::Sweep(args) => (None, &mut args.destination.output),
        Command::Merge(args) => (None, &mut args.destination.output),
        _ => return Err(bad_setting("this command needs the command line")),
    })
}

/// What [`tisp_io::read_share`] makes of `paths`, with the settings of the command in `words`.
pub fn read_share(words: Vec<OsString>, paths: &[PathBuf]) -> Option<Vec<u8>> {
    let words: Vec<_> = [OsString::from("tisp")].into_iter().chain(words).collect();
    let mut command = Arguments::from_words(&words).ok()?.command;
    let input = arguments_of(&mut command).ok()?.0?.clone().input().ok()?;
    tisp_io::read_share(paths, &input.options)
}

/// What clap found wrong, with each flag as a setting. Its own text would name flags.
fn usage_problem(error: &clap::Error) -> Message {
    let context = |kind| match error.get(kind) {
        Some(ContextValue::String(one)) => std::slice::from_ref(one),
        Some(ContextValue::Strings(several)) => several,
        _ => &[],
    };
    let settings = |kind| {
        let each = context(kind).iter().map(|argument| Message::from(setting_of(argument)));
        each.reduce(|list, next| message!(list, " or ", next)).unwrap_or_default()
    };
    let (at_fault, value) = (settings(ContextKind::InvalidArg), context(ContextKind::InvalidValue));
    match (error.kind(), value) {
        (ErrorKind::ArgumentConflict, _) => {
            message!(at_fault, " cannot be used with ", settings(ContextKind::PriorArg))
        }
        (ErrorKind::InvalidValue | ErrorKind::ValueValidation, [value]) => {
            let why = match (error.source(), context(ContextKind::ValidValue)) {
                (Some(cause), _) => cause.to_string(),
                (None, []) => "it needs a value".into(),
                (None, choices) => format!("choose from {}", choices.join(", ")),
            };
            message!("invalid value {value:?} for ", at_fault, ": {why}")
        }
        (kind, _) if at_fault.is_empty() => kind.to_string().into(),
        (kind, _) => message!(at_fault, ": {kind}"),
    }
}

/// The setting behind an argument as clap names it: `--opt-time <TIME>`, or `[TRACE]...`.
fn setting_of(argument: &str) -> Setting {
    let flag = argument.strip_prefix("--").and_then(|flag| flag.split(' ').next());
    setting(flag.map_or("trace".into(), |flag| flag.replace('-', "_")))
}

/// How a flag takes values.
#[derive(Clone, Copy)]
pub enum Arity {
    /// None.
    Switch,
    /// One.
    Single,
    /// One each time that it is given.
    Repeated,
}

/// The long flags of `command`, without their dashes.
pub fn flags(command: &str) -> Vec<(String, Arity)> {
    let program = Arguments::command();
    let of_command =
        program.find_subcommand(command).into_iter().flat_map(clap::Command::get_arguments);
    let describe = |flag: &clap::Arg| {
        let has_no_value = flag.get_num_args().is_some_and(|count| !count.takes_values());
        let arity = match flag.get_action() {
            ArgAction::Append => Arity::Repeated,
            ArgAction::Set if !has_no_value => Arity::Single,
            _ => Arity::Switch,
        };
        Some((flag.get_long()?.to_owned(), arity))
    };
    of_command.chain(program.get_arguments()).filter_map(describe).collect()
}

/// Says that `script` started this program, so that `bench` starts its workers by it too, and not
/// by the interpreter.
pub fn set_script(script: PathBuf) {
    crate::gate::SCRIPT.get_or_init(|| script);
}
