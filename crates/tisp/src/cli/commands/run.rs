//! `tisp run`.

use std::{path::PathBuf, time::Duration};

use anyhow::Result;

use crate::{
    ErrorKind, Run,
    cli::{
        Context, WithValues,
        input::InputArgs,
        model::{EffortArgs, ModelArgs, SelectorArgs},
        output::OutputArgs,
        quantity, signals,
        terminal::warn,
    },
    run::experiment::MAX_TRIALS,
    verdict::check_doubts,
};

const EXAMPLES: &str = "\
Examples:
  tisp run
  tisp run viewings.csv -s greedy -s adaptive --capacity 40 --html run.html
  tisp run jobs.csv -s greedy -s revoking -s predicted --predict bits:error=0.1
  tisp run --workload timeline:n=1e8 --stream -s greedy --rate 5M";

/// Drive a trace through selectors: accepted, ratio to the optimum, throughput, latency
///
/// With no input it runs a built-in Video-on-Demand evening, and with no --selector, all that
/// neither revoke nor take predictions. -s revoking and -s predicted name those.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    selectors: SelectorArgs,
    /// Trials of each randomised selector [default: enough for a useful interval; 1 on a stream]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MAX_TRIALS))]
    trials: Option<u64>,
    /// The requests that are expected, read as the trace is, for `trust` and `trust-greedy`
    #[arg(long, value_name = "FILE", conflicts_with = "stream")]
    forecast: Option<PathBuf>,
    /// Make predictions with an error from 0 to 1: bits:error=E from the optimum (or missed=E,extra=E);
    /// forecast:error=E, which moves that share of the trace; or half:error=E, where only the first half
    /// arrives and that share of its forecast comes from the second
    #[arg(long, value_name = "KIND[:KEY=VALUE,...]", conflicts_with = "stream")]
    predict: Vec<String>,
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
    pub output: OutputArgs,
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
    pub input: InputArgs,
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

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let mut outputs = self.output.open(self.input.paths().chain(self.forecast.as_deref()))?;
        outputs.claim_all([&self.decisions, &self.hlog])?;
        let ModelArgs { capacity, rules } = self.model;
        // A host has its own way to interrupt.
        let takes_ctrl_c = self.pace.stream && context.monitor.cancel_if.is_none();
        let is_interrupted = takes_ctrl_c.then(signals::watch_ctrl_c);
        let input = self.input.or_demo().input()?;
        let forecast = self.forecast.map(|path| input.forecast_at(&path));
        let run = Run::new(input)
            .context(context)
            .with(forecast, Run::forecast)
            .with(self.predict, Run::predict)
            .with(self.selectors.specs, Run::selector)
            .capacity(capacity)
            .pinned(rules.pinned)
            .objective(rules.objective)
            .with(self.trials, Run::trials)
            .with(self.effort.opt_time, Run::opt_time)
            .no_opt(self.no_opt)
            .picture(outputs.is_saved())
            .stream(self.pace.stream)
            .with(is_interrupted.clone(), Run::cancel_if)
            .with(self.pace.rate, Run::rate)
            .with(self.pace.hold_p99, Run::hold_p99)
            .with(self.decisions, Run::decisions)
            .with(self.hgrm, Run::hgrm)
            .with(self.hlog, Run::hlog);
        let report = run.run()?;
        let is_partial = report.failure().is_some_and(|error| error.kind() == ErrorKind::Cancelled);
        if is_partial && is_interrupted.is_some_and(|is_interrupted| !is_interrupted()) {
            if outputs.is_saved() {
                warn("the reader of a pipe went away, so the results are partial");
            }
            outputs.emit(&report)?;
            return check_doubts(&report.doubts(), context.is_strict);
        }
        outputs.emit_and_check(&report)
    }
}
