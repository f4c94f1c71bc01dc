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

use super::Context;

// Each command's help is on its `Args`.
#[derive(clap::Subcommand)]
pub enum Command {
    Run(run::Args),
    Plan(plan::Args),
    Opt(opt::Args),
    Stats(stats::Args),
    Gen(generate::Args),
    Convert(convert::Args),
    Bounds(bounds::Args),
    Sweep(sweep::Args),
    Merge(merge::Args),
    Bench(bench::Args),
    Compare(compare::Args),
    Report(report::Args),
    List(list::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, context: &Context) -> anyhow::Result<()> {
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
