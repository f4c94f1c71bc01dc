//! Selectors on one trace: what they accept, their ratio to the optimum, and their speed.

mod closed_pipe;
mod decisions;
pub mod experiment;
mod histograms;
mod interval_log;
mod picture;
mod records;
mod stream;

use std::{
    ops::RangeInclusive,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Result;
use tisp_core::{Monitor, Spec, message, setting};
use tisp_engine::Replay;
use tisp_offline::Effort;
use tisp_report::{Body, run::RunReport, text};

use self::{
    experiment::{Experiment, MAX_TRIALS},
    records::Records,
};
use crate::{
    Error, Input, Report,
    context::{Context, context_methods},
    error::bad_setting,
    model::{ModelSettings, model_methods, policies, selector_specs},
    predictions::PredictionSettings,
};

/// The requests a second that can be offered.
pub const RATES: RangeInclusive<f64> = 1.0..=1e12;

/// Drives requests through selectors.
///
/// ```
/// use tisp::{Input, Run};
///
/// let report = Run::new(Input::workload("vod:n=500")).selector("greedy").capacity(500).run()?;
/// assert_eq!(report.accepted("greedy"), Some(500.0));
/// # Ok::<(), tisp::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Run {
    input: Input,
    selectors: Vec<String>,
    model: ModelSettings,
    predictions: PredictionSettings,
    trials: Option<u64>,
    effort: Effort,
    no_opt: bool,
    picture: bool,
    stream: bool,
    rate: Option<f64>,
    hold_p99: Option<Duration>,
    decisions: Option<PathBuf>,
    hgrm: Option<PathBuf>,
    hlog: Option<PathBuf>,
    context: Context,
}

impl Run {
    /// A run of `input` at capacity 1, by count.
    pub fn new(input: impl Into<Input>) -> Self {
        Self {
            input: input.into(),
            selectors: Vec::new(),
            model: ModelSettings::default(),
            predictions: PredictionSettings::default(),
            trials: None,
            effort: Effort::Default,
            no_opt: false,
            picture: true,
            stream: false,
            rate: None,
            hold_p99: None,
            decisions: None,
            hgrm: None,
            hlog: None,
            context: Context::default(),
        }
    }

    /// Adds a selector, such as `greedy` or `threshold:max=1h`. `revoking` and `predicted` name
    /// groups. With none, all are run that are in no group, and all of your own.
    pub fn selector(mut self, spec: impl Into<String>) -> Self {
        self.selectors.push(spec.into());
        self
    }

    model_methods!(with_capacity);

    /// The requests that are expected, for the selectors that take a forecast.
    pub fn forecast(mut self, forecast: impl Into<Input>) -> Self {
        self.predictions.forecast = Some(forecast.into());
        self
    }

    /// Makes predictions with a chosen error: `bits:error=0.1` from the optimum, or
    /// `forecast:error=0.1` or `half:error=0.1` from the trace.
    pub fn predict(mut self, spec: impl Into<String>) -> Self {
        self.predictions.predict.push(spec.into());
        self
    }

    /// The trials of each randomised selector. The default is enough for a useful interval, and 1
    /// on a stream.
    pub fn trials(self, trials: u64) -> Self {
        Self { trials: Some(trials), ..self }
    }

    /// Bounds the search for the optimum by the clock. The default is a fixed amount of work.
    pub fn opt_time(self, time: Duration) -> Self {
        Self { effort: Effort::Time(time), ..self }
    }

    /// Whether to skip the optimum, and with it the ratios.
    pub fn no_opt(self, no_opt: bool) -> Self {
        Self { no_opt, ..self }
    }

    /// Whether the result has what a page draws of the trace, which takes one more pass of each
    /// selector. It does by default.
    pub fn picture(self, picture: bool) -> Self {
        Self { picture, ..self }
    }

    /// Whether to decide while reading, and forget the past. Then there is no optimum, and
    /// cancelling gives the result so far, as does an output pipe that is closed.
    pub fn stream(self, stream: bool) -> Self {
        Self { stream, ..self }
    }

    /// Offers this many requests a second, and times each from its intended arrival.
    pub fn rate(self, per_second: f64) -> Self {
        Self { rate: Some(per_second), ..self }
    }

    /// Finds the highest rate whose 99th-percentile response is within this time.
    pub fn hold_p99(self, time: Duration) -> Self {
        Self { hold_p99: Some(time), ..self }
    }

    /// Writes each request's fate in the first trial as CSV.
    pub fn decisions(self, path: impl AsRef<Path>) -> Self {
        Self { decisions: Some(path.as_ref().into()), ..self }
    }

    /// Writes each selector's latencies into this folder as HdrHistogram `.hgrm` files.
    pub fn hgrm(self, folder: impl AsRef<Path>) -> Self {
        Self { hgrm: Some(folder.as_ref().into()), ..self }
    }

    /// Writes the latencies of each second as an HdrHistogram interval log.
    pub fn hlog(self, path: impl AsRef<Path>) -> Self {
        Self { hlog: Some(path.as_ref().into()), ..self }
    }

    context_methods!();

    /// Runs it.
    ///
    /// # Errors
    /// If the input or a setting cannot be used, a selector panics, a file cannot be written, or a
    /// run in memory is cancelled.
    pub fn run(&self) -> Result<Report, Error> {
        self.context.call(|| self.measure())
    }

    fn measure(&self) -> Result<Report> {
        self.check_settings()?;
        let specs = selector_specs(&self.selectors, &self.context)?;
        let records = Records::open(self)?;
        if let Some(folder) = &self.hgrm {
            histograms::make_folder(folder)?;
        }
        let report = match self.stream {
            true => self.on_stream(&specs, &records)?,
            false => self.in_memory(&specs, &records)?,
        };
        records.commit()?;
        if let Some(folder) = &self.hgrm {
            histograms::write_hgrm(folder, &report.results)?;
        }
        warn_of_timings(&report, &self.context.monitor);
        Ok(self.context.report(Body::Run(report)))
    }

    fn check_settings(&self) -> Result<()> {
        if self.trials.is_some_and(|trials| !(1..=MAX_TRIALS).contains(&trials)) {
            return Err(bad_setting(message!(
                setting("trials"),
                " must be from 1 to {MAX_TRIALS}"
            )));
        }
        if self.rate.is_some_and(|rate| !RATES.contains(&rate)) {
            let why = message!(setting("rate"), " must be from 1 to 1e12 requests a second");
            return Err(bad_setting(why));
        }
        self.predictions.check()
    }

    fn in_memory(&self, specs: &[Spec], records: &Records) -> Result<RunReport> {
        let (seed, monitor) = (self.context.seed, &self.context.monitor);
        let input = self.input.load(seed, monitor)?;
        let prepared = self.predictions.prepare(input, &self.model, &self.context, !self.no_opt)?;
        let policies = policies(specs, &prepared.conditions, &prepared.context)?;
        // Decisions are written in a pass of their own, so that the writing is not timed.
        for policy in &policies {
            if let Some(decisions) = records.decisions_of(policy) {
                let replay = Replay { policy, trace: &prepared.input.data, seed, monitor };
                replay.pass(0, None, Box::new(decisions))?;
            }
        }
        let experiment = Experiment {
            trials: self.trials,
            effort: (!self.no_opt).then_some(self.effort),
            offered_per_second: self.rate,
            hold_p99: self.hold_p99,
            with_picture: self.picture,
            observers: &|policy| Box::new(records.intervals_of(policy)),
            ..Experiment::new(&prepared, &policies)
        };
        experiment.run()
    }
}

fn warn_of_timings(report: &RunReport, monitor: &Monitor) {
    if cfg!(debug_assertions) {
        monitor.warn("this is a debug build, so its timings mean little; build for release");
    }
    for result in &report.results {
        if let Some(open_loop) = result.open_loop.as_ref().filter(|open_loop| !open_loop.held) {
            let offered = text::rate(open_loop.offered_per_second);
            let achieved = text::rate(open_loop.achieved_per_second);
            monitor.warn(message!(
                result.selector.as_str(),
                " could not hold {offered}/s, only {achieved}/s, so its responses grow with the run",
                "; lower ",
                setting("rate")
            ));
        }
    }
}
