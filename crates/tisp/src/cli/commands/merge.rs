//! `tisp merge`.

use std::path::PathBuf;

use anyhow::Result;

use crate::{
    Sweep,
    cli::{
        Context,
        output::{check_verdict, load_report},
        sweep_outputs::DestinationArgs,
        terminal::warn,
    },
};

/// Join the shards of a sweep into the result that one run gives
///
/// It refuses parts that are missing, doubled, or from another grid, trace or release.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tisp merge part-*.json --json grid.json --html grid.html")]
pub struct Args {
    /// What `tisp sweep --shard I/N --json` saved, in any order
    #[arg(value_name = "PART.json", required = true)]
    parts: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: DestinationArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let destination = self.destination.check(self.parts.iter().map(PathBuf::as_path), None)?;
        let load = |path: &PathBuf| Ok((path.display().to_string(), load_report(path)?));
        let parts: Vec<_> = self.parts.iter().map(load).collect::<Result<_>>()?;
        if parts
            .windows(2)
            .any(|pair| pair[0].1.saved.provenance.cpu != pair[1].1.saved.provenance.cpu)
        {
            warn("the parts ran on different processors, so their timings are a mixture");
        }
        let mut report = Sweep::merge(parts)?.strict(context.is_strict);
        // Only the command is this one's. The result goes on naming the machine that measured.
        report.saved.provenance.command.clone_from(&context.command);
        destination.write(&report)?;
        check_verdict(&report)
    }
}
