//! The flags that name the requests, and say how to read them.

use std::{
    path::{Path, PathBuf},
    sync::OnceLock,
};

use anyhow::Result;
use clap::{Arg, ArgAction, ArgMatches, Command, builder::PossibleValuesParser};
use tisp_core::{SpecError, message, setting};
use tisp_io::{ReadOptions, SETTINGS, Setting};

use crate::{Input, error::bad_setting};

#[derive(Clone, clap::Args)]
pub struct InputArgs {
    /// The files, folders or archives to read as one trace; `-` is standard input
    #[arg(value_name = "TRACE")]
    path: Vec<PathBuf>,
    /// The same, with each folder replaced by its files.
    #[arg(skip)]
    files: OnceLock<Vec<PathBuf>>,
    /// Generated input in place of TRACE, such as scatter:n=1e6,t=2; see `tisp list`
    #[arg(long, value_name = "NAME:KEY=VALUE,...", conflicts_with = "path")]
    pub workload: Option<String>,
    #[command(flatten)]
    options: ReadArgs,
    /// Requests that a host has in memory, in place of TRACE.
    #[arg(skip)]
    pub supplied: Option<Input>,
}

/// A flag for each setting of the readers. An error in a value is kept until the input is asked
/// for, since clap would turn it into text.
#[derive(Clone)]
struct ReadArgs(Result<ReadOptions, SpecError>);

impl InputArgs {
    /// Takes the built-in Video-on-Demand evening if no input was named.
    pub fn or_demo(mut self) -> Self {
        self.workload.get_or_insert_with(|| tisp_workload::VOD_EVENING.into());
        self
    }

    /// The files that no output may replace.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.get_or_init(|| tisp_io::files_in(&self.path)).iter().map(PathBuf::as_path)
    }

    pub fn input(self) -> Result<Input> {
        let options = self.options.0?;
        let files = (!self.path.is_empty()).then(|| Input::files(self.path));
        let input = files.or(self.workload.as_deref().map(Input::workload));
        let missing = || {
            bad_setting(message!(
                "name a TRACE, `-` for standard input, or a ",
                setting("workload")
            ))
        };
        Ok(self.supplied.or(input).ok_or_else(missing)?.options(options))
    }
}

/// The flag for one setting of the readers.
fn flag(&Setting { name, value_name, help, choices }: &Setting) -> Arg {
    let flag =
        Arg::new(name).long(name.replace('_', "-")).help(help).help_heading("Reading a trace");
    match (value_name, choices) {
        ("", _) => flag.num_args(0).default_missing_value("true").action(ArgAction::Set),
        _ if name == "where" => flag.value_name(value_name).action(ArgAction::Append),
        // An offset from UTC and a change in traffic may be negative.
        (_, []) => {
            flag.value_name(value_name).allow_hyphen_values(matches!(name, "timezone" | "grow"))
        }
        _ => flag.value_name(value_name).value_parser(PossibleValuesParser::new(choices)),
    }
}

impl clap::Args for ReadArgs {
    fn augment_args(command: Command) -> Command {
        command.args(SETTINGS.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for ReadArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = SETTINGS.iter().flat_map(|Setting { name, .. }| {
            matches.get_many::<String>(name).into_iter().flatten().map(move |text| (name, text))
        });
        Ok(Self(
            given.try_fold(ReadOptions::new(), |options, (name, text)| options.set(name, text)),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}
