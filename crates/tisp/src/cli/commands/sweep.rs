//! `tisp sweep`.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use tisp_report::sweep::Shard;

use crate::{
    Sweep,
    cli::{Context, WithValues, output::check_verdict, sweep_outputs::DestinationArgs},
};

const EXAMPLES: &str = "\
Examples:
  tisp sweep grid.toml --json grid.json --html grid.html
  tisp sweep grid.toml --shard 1/4 --json part-1.json

A sweep file:
  selectors = [\"greedy\", \"adaptive\"]
  capacities = [10, 20, 40]
  seeds = { from = 1, to = 5 }
  inputs = [{ trace = \"viewings.csv\" }, { workload = \"vod:n=1e4,load=30\" }]

The ratio against a parameter:
  selectors = [\"greedy\", \"classify\"]
  inputs = [{ adversary = \"halving\", vary = { n = [4, 8, 16] } }]";

/// Run a grid of inputs × seeds × capacities × selectors on all cores
///
/// A killed sweep resumes when the same command is given again. A cell that fails is named, the
/// others are saved, and the exit code is 1.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The grid. Paths in it are relative to this file
    #[arg(value_name = "FILE.toml")]
    file: PathBuf,
    /// Run only the Ith of N parts, counting from 1; `tisp merge` joins them
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Where finished cells are kept until the end [default: beside the output, as *.journal]
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    #[command(flatten)]
    pub destination: DestinationArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let journal = self.journal_path();
        let sweep = Sweep::from_file(&self.file)?
            .context(context)
            .journal(&journal)
            .with(self.shard, |sweep, shard| sweep.shard(shard.number, shard.count));
        let destination =
            self.destination.check(sweep.files()?.iter().map(PathBuf::as_path), Some(&journal))?;
        let report = sweep.run()?;
        destination.write(&report)?;
        std::fs::remove_file(&journal)
            .with_context(|| format!("cannot remove {}", journal.display()))?;
        check_verdict(&report)
    }

    fn journal_path(&self) -> PathBuf {
        let in_this_folder = || Path::new(self.file.file_name().unwrap_or("sweep".as_ref()));
        self.journal.clone().unwrap_or_else(|| {
            let beside = self.destination.first_file().unwrap_or_else(in_this_folder);
            let shard = self.shard.map(|Shard { number, count }| format!(".{number}-of-{count}"));
            let mut name = beside.as_os_str().to_owned();
            name.push(shard.unwrap_or_default() + ".journal");
            name.into()
        })
    }
}
