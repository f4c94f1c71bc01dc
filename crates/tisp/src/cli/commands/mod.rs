//! One module for each command.

mod bench;
mod bounds;
mod compare;
mod completions;
mod convert;
mod generate;
mod list;
mod merge;
mod opt;
mod plan;
mod report;
mod run;
mod schema;
mod stats;
mod sweep;

use clap::{Arg, ArgAction, ArgMatches};

use super::Context;

const STRICT: &str = "strict";

// Each command's help is on its `Args`.
#[derive(clap::Subcommand)]
pub enum Command {
    #[command(arg = strict_flag())]
    Run(run::Args),
    #[command(arg = strict_flag())]
    Plan(plan::Args),
    #[command(arg = strict_flag())]
    Opt(opt::Args),
    #[command(arg = strict_flag())]
    Stats(stats::Args),
    Gen(generate::Args),
    #[command(arg = strict_flag())]
    Convert(convert::Args),
    Bounds(bounds::Args),
    #[command(arg = strict_flag())]
    Sweep(sweep::Args),
    #[command(arg = strict_flag())]
    Merge(merge::Args),
    #[command(arg = strict_gate_flag())]
    Bench(bench::Args),
    #[command(arg = strict_gate_flag())]
    Compare(compare::Args),
    Report(report::Args),
    List(list::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

impl Command {
    /// Does all its work, also that outside the library's calls, on the threads that were asked for.
    pub fn run(self, mut context: Context) -> anyhow::Result<()> {
        crate::context::on_threads(context.threads.take(), || self.dispatch(&context))
    }

    fn dispatch(self, context: &Context) -> anyhow::Result<()> {
        match self {
            Self::Run(args) => args.run(context),
            Self::Plan(args) => args.run(context),
            Self::Opt(args) => args.run(context),
            Self::Stats(args) => args.run(context),
            Self::Gen(args) => args.run(context),
            Self::Convert(args) => args.run(context),
            Self::Bounds(args) => args.run(context),
            Self::Sweep(args) => args.run(context),
            Self::Merge(args) => args.run(context),
            Self::Bench(args) => args.run(context),
            Self::Compare(args) => args.run(context),
            Self::Report(args) => args.run(context),
            Self::List(args) => args.run(context),
            Self::Schema(args) => args.run(context),
            Self::Completions(args) => args.run(context),
        }
    }
}

/// The flag of every command that reads a trace. Its value goes into the [`Context`].
fn strict_flag() -> Arg {
    Arg::new(STRICT)
        .long(STRICT)
        .action(ArgAction::SetTrue)
        .help("Exit with 3, after writing the outputs, if there is a doubt about a trace's reading")
        .help_heading("General")
}

fn strict_gate_flag() -> Arg {
    strict_flag()
        .help("Fail also where noise hides the answer, or a trace's reading is in doubt")
        .help_heading("The gate")
}

/// Whether `--strict` is among the `flags` of a command.
pub fn is_strict(flags: &ArgMatches) -> bool {
    matches!(flags.try_get_one(STRICT), Ok(Some(true)))
}
