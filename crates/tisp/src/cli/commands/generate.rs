//! `tisp gen`.

use std::{io::ErrorKind, path::PathBuf};

use anyhow::Result;
use tisp_core::{Batch, Spec, Trace};
use tisp_engine::guarded;
use tisp_io::TraceWriter;
use tisp_select::{Conditions, Policy};
use tisp_workload::{ADVERSARIES, Attack, WORKLOADS};

use crate::cli::{
    Context,
    failure::{Failure, warn},
};

const EXAMPLES: &str = "\
Examples:
  tisp gen vod:n=1e5,load=200 -o day.csv
  tisp gen scatter:n=1e7,t=4 --seed 7 -o big.tisp
  tisp gen two-length-pairs -s av -o worst.csv";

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
    selector: Option<Spec>,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let workloads = WORKLOADS.iter().map(|workload| workload.name);
        let adversaries = ADVERSARIES.iter().map(|adversary| adversary.name);
        let name = self.spec.name();
        let is_workload = workloads.clone().any(|known| known == name);
        let is_adversary = adversaries.clone().any(|known| known == name);

        let writer = TraceWriter::create(&self.output).map_err(|error| match error.kind() {
            ErrorKind::InvalidInput => Failure::usage(error),
            _ => error.into(),
        })?;
        let trace = if is_workload && self.selector.is_none() {
            tisp_workload::generate(&self.spec, context.seed)?
        } else if is_adversary {
            self.attack(context)?
        } else if is_workload {
            let why = format!("{name} is a workload, the same for every selector; leave out -s");
            return Err(Failure::usage(why));
        } else {
            let others = adversaries.filter(|&other| workloads.clone().all(|known| known != other));
            let known = workloads.clone().chain(others);
            return Err(self.spec.unknown("workload or adversary", known).into());
        };
        Ok(writer.write(&trace)?)
    }

    fn attack(&self, context: &Context) -> Result<Trace> {
        let attack = Attack::new(&self.spec)?;
        let selector = self.selector.clone().unwrap_or("greedy".parse()?);
        let policy = context.registry.build(&selector, &attack.conditions())?;
        let requests = guarded(&policy, || attack.trace(&policy, context.seed))?;
        warn_if_defaults_differ(context, &selector, &policy, &requests);
        Ok(requests.into())
    }
}

/// A selector's defaults come from the lengths that the adversary might have used, but on replay
/// from those that it did use.
fn warn_if_defaults_differ(context: &Context, selector: &Spec, policy: &Policy, requests: &Batch) {
    let on_replay = context.registry.build(selector, &Conditions::of(requests));
    if on_replay.is_ok_and(|on_replay| on_replay.settings() == policy.settings()) {
        return;
    }
    let settings = policy.settings().iter().map(|(key, value)| format!("{key}={value}"));
    let settings = settings.collect::<Vec<_>>().join(",");
    warn(format_args!(
        "on this trace {name} has other defaults; to replay the attack, use -s {name}:{settings}",
        name = selector.name()
    ));
}
