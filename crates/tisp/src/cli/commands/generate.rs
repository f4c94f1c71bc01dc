//! `tisp gen`.

use std::path::PathBuf;

use anyhow::Result;
use tisp_core::Spec;
use tisp_workload::{ADVERSARIES, WORKLOADS};

use crate::{
    Bounds, Input,
    cli::{Context, WithValues},
    error::bad_setting,
    trace::writer,
};

const EXAMPLES: &str = "\
Examples:
  tisp gen vod:n=1e5,load=200 -o day.csv
  tisp gen scatter:n=1e7,t=4 --seed 7 -o big.tisp
  tisp gen two-length-pairs -s av -o worst.csv
  tisp gen search:t=2,delta=4 -s rog -o worst.csv";

/// Write a synthetic workload, or the trace that an adversary builds against a selector
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A workload or an adversary, such as scatter:n=1e6,t=2; see `tisp list`
    #[arg(value_name = "NAME[:KEY=VALUE,...]")]
    spec: Spec,
    /// The file to write: plain CSV, JSON Lines or .tisp, by its extension
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The selector that an adversary plays against [default: greedy]
    ///
    /// two-length names both a workload and an adversary. With this flag it is the adversary.
    #[arg(short, long, value_name = "NAME[:KEY=VALUE,...]")]
    selector: Option<String>,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let workloads = WORKLOADS.iter().map(|workload| workload.name);
        let adversaries = ADVERSARIES.iter().map(|adversary| adversary.name);
        let name = self.spec.name();
        let is_workload = workloads.clone().any(|known| known == name);
        let is_adversary = adversaries.clone().any(|known| known == name);

        let writer = writer(&self.output)?;
        let trace = if is_workload && self.selector.is_none() {
            Input::workload(&self.spec.to_string()).read(context.seed)?
        } else if is_adversary {
            Bounds::new()
                .context(context)
                .with(self.selector, Bounds::selector)
                .trace(&self.spec.to_string())?
        } else if is_workload {
            let why = format!("{name} is a workload, the same for every selector; leave out -s");
            return Err(bad_setting(why));
        } else {
            let others = adversaries.filter(|&other| workloads.clone().all(|known| known != other));
            let known = workloads.clone().chain(others);
            return Err(self.spec.unknown("workload or adversary", known).into());
        };
        Ok(writer.write(&trace.data)?)
    }
}
