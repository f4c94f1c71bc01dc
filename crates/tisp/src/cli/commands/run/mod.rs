//! `tisp run`.

mod decisions;
mod histograms;
mod shared_file;
mod stream;

use std::{path::PathBuf, time::Duration};

use anyhow::Result;
use tisp_engine::Replay;
use tisp_report::{Body, run::RunReport, text};

use self::{decisions::Decisions, histograms::IntervalLog};
use crate::cli::{
    Context,
    experiment::{Experiment, MAX_TRIALS},
    failure::{Failure, unless_closed, warn},
    input::InputArgs,
    model::{EffortArgs, ModelArgs, SelectorArgs},
    output::OutputArgs,
    progress, quantity,
};

const EXAMPLES: &str = "\
Examples:
  tisp run
  tisp run viewings.csv -s greedy -s adaptive --capacity 40 --html run.html
  tisp run --workload timeline:n=1e8 --stream -s greedy --rate 5M";

/// Drive a trace through selectors: accepted, ratio to the optimum, throughput, latency
///
/// With no input it runs a built-in Video-on-Demand evening, and with no --selector, all of them.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    selectors: SelectorArgs,
    /// Trials of each randomised selector [default: enough for a useful interval; 1 on a stream]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MAX_TRIALS))]
    trials: Option<u64>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    effort: EffortArgs,
    /// Skip the optimum, and with it the ratios
    #[arg(long, conflicts_with = "opt_time")]
    no_opt: bool,
    #[command(flatten)]
    pace: PaceArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Write each request's fate in the first trial as CSV: why it was declined, and who blocked it
    #[arg(long, value_name = "FILE")]
    decisions: Option<PathBuf>,
    /// Write each selector's latencies into this folder as HdrHistogram .hgrm files
    #[arg(long, value_name = "FOLDER")]
    hgrm: Option<PathBuf>,
    /// Write the latencies of each second as an HdrHistogram interval log
    #[arg(long, value_name = "FILE")]
    hlog: Option<PathBuf>,
    #[command(flatten, next_help_heading = None)]
    input: InputArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Streams and rates")]
struct PaceArgs {
    /// Decide while reading, and forget the past; there is no optimum. Ctrl-C gives the results so far
    #[arg(long, conflicts_with_all = ["opt_time", "hold_p99"])]
    stream: bool,
    /// Offer this many requests a second, such as 5M, and time each from its intended arrival
    #[arg(long, value_name = "RATE", value_parser = quantity::rate)]
    rate: Option<f64>,
    /// Find the highest rate whose 99th-percentile response is within this time, such as 100us
    #[arg(long, value_name = "TIME", value_parser = quantity::duration)]
    hold_p99: Option<Duration>,
}

/// The outputs that are written while the selectors run.
struct Records {
    decisions: Option<Decisions>,
    intervals: Option<IntervalLog>,
}

impl Args {
    pub fn run(mut self, context: &Context) -> Result<()> {
        self.input = self.input.or_demo();
        self.selectors.check(&context.registry)?;
        let mut outputs = self.output.open(self.input.path.as_deref())?;
        let records = Records {
            decisions: outputs
                .create(self.decisions.as_deref())?
                .map(Decisions::new)
                .transpose()?,
            intervals: outputs.create(self.hlog.as_deref())?.map(IntervalLog::new).transpose()?,
        };
        self.hgrm.as_deref().map(histograms::make_folder).transpose()?;

        let report = match self.pace.stream {
            true => self.stream(context, &records)?,
            false => self.in_memory(context, &records, outputs.is_saved())?,
        };

        unless_closed(records.decisions.map_or(Ok(()), Decisions::commit))?;
        unless_closed(records.intervals.map_or(Ok(()), IntervalLog::commit))?;
        self.hgrm.map(|folder| histograms::write_hgrm(&folder, &report.results)).transpose()?;
        warn_of_timings(&report);
        let partial = report.partial;
        outputs.emit(context, Body::Run(report))?;
        if partial { Err(Failure::Interrupted.into()) } else { Ok(()) }
    }

    fn in_memory(
        &self,
        context: &Context,
        records: &Records,
        with_picture: bool,
    ) -> Result<RunReport> {
        let input = self.input.load(context.seed)?;
        let conditions = self.model.conditions(&input.trace)?;
        let policies = self.selectors.policies(&context.registry, &conditions)?;
        if let Some(decisions) = &records.decisions {
            for policy in &policies {
                let replay = Replay { policy, trace: &input.trace, seed: context.seed };
                unless_closed(
                    replay.pass(0, None, Box::new(decisions.observer(policy))).map(drop),
                )?;
            }
        }
        let experiment = Experiment {
            trials: self.trials,
            effort: (!self.no_opt).then(|| self.effort.effort()),
            offered_per_second: self.pace.rate,
            hold_p99: self.pace.hold_p99,
            with_picture,
            observers: &|policy| {
                Box::new(records.intervals.as_ref().map(|log| log.observer(policy)))
            },
            ..Experiment::new(&input, conditions, &policies, context.seed)
        };
        experiment.run(&progress::bar(policies.len() as u64 + u64::from(!self.no_opt)))
    }
}

fn warn_of_timings(report: &RunReport) {
    if cfg!(debug_assertions) {
        warn("this is a debug build, so its timings mean little; build with --release");
    }
    for result in &report.results {
        if let Some(open_loop) = result.open_loop.as_ref().filter(|open_loop| !open_loop.held) {
            warn(format_args!(
                "{} could not hold {}/s, only {}/s, so its responses grow with the run; lower --rate",
                result.selector,
                text::rate(open_loop.offered_per_second),
                text::rate(open_loop.achieved_per_second),
            ));
        }
    }
}
