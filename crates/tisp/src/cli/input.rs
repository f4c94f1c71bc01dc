//! Where requests come from: a file, standard input or a workload.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use anyhow::Result;
use tisp_core::{Source, SourceError, Spec, TimeKind, Totals, Trace, Units};
use tisp_io::{ReadOptions, Reading, TraceStream};
use tisp_report::TraceSummary;

use super::failure::{Failure, warn};

#[derive(Clone, Default, clap::Args)]
pub struct InputArgs {
    /// The trace to read; `-` is standard input
    #[arg(value_name = "TRACE")]
    pub path: Option<PathBuf>,
    /// Generated input in place of TRACE, such as scatter:n=1e6,t=2; see `tisp list`
    #[arg(long, value_name = "NAME:KEY=VALUE,...", conflicts_with = "path")]
    pub workload: Option<Spec>,
    #[command(flatten)]
    pub options: ReadOptions,
}

/// A trace in memory.
pub struct Input {
    pub name: String,
    pub trace: Arc<Trace>,
    pub reading: Reading,
}

/// A trace that is read while it is decided.
pub struct InputStream {
    pub name: String,
    pub source: Box<dyn Source>,
    /// Kept up to date by `source`, which moves to another thread.
    pub reading: Arc<Mutex<Reading>>,
}

enum Origin<'a> {
    File(&'a Path),
    Workload(&'a Spec),
}

impl InputArgs {
    /// Takes the built-in Video-on-Demand evening if no input was named.
    pub fn or_demo(mut self) -> Self {
        if self.path.is_none() && self.workload.is_none() {
            self.workload =
                Some(tisp_workload::VOD_EVENING.parse().expect("the built-in spec is valid"));
        }
        self
    }

    /// Reads and reshapes the whole trace.
    pub fn load(&self, seed: u64) -> Result<Input> {
        let (trace, reading) = match self.origin()? {
            Origin::File(path) => tisp_io::read(path, &self.options, seed)?,
            Origin::Workload(spec) => {
                let mut reading = Reading::default();
                let trace = tisp_workload::generate(spec, seed)?;
                (tisp_io::reshape(trace, &self.options, seed, &mut reading)?, reading)
            }
        };
        self.loaded(trace, reading)
    }

    /// Names a trace that was read as these flags say, and prints the reader's warnings.
    pub fn loaded(&self, trace: Trace, reading: Reading) -> Result<Input> {
        reading.warnings.iter().for_each(warn);
        Ok(Input { name: self.origin()?.name(), trace: Arc::new(trace), reading })
    }

    pub fn stream(&self, seed: u64) -> Result<InputStream> {
        let reading = Arc::<Mutex<Reading>>::default();
        let source = match self.origin()? {
            Origin::File(path) => {
                Box::new(Reported(tisp_io::stream(path, &self.options)?, reading.clone()))
            }
            Origin::Workload(_) if self.options != ReadOptions::default() => {
                return Err(Failure::usage(
                    "a streamed workload takes no flags for reading or reshaping",
                ));
            }
            Origin::Workload(spec) => tisp_workload::stream(spec, seed)?,
        };
        Ok(InputStream { name: self.origin()?.name(), source, reading })
    }

    fn origin(&self) -> Result<Origin<'_>> {
        match (&self.path, &self.workload) {
            (Some(path), _) => Ok(Origin::File(path)),
            (None, Some(spec)) => {
                let reading =
                    ReadOptions { order: None, fold: None, grow: None, ..self.options.clone() };
                if reading != ReadOptions::default() {
                    return Err(Failure::usage(
                        "of the flags for reading a trace, a workload takes only --order, --fold and --grow",
                    ));
                }
                Ok(Origin::Workload(spec))
            }
            (None, None) => {
                Err(Failure::usage("name a TRACE, `-` for standard input, or a --workload"))
            }
        }
    }
}

impl Origin<'_> {
    fn name(&self) -> String {
        match self {
            Self::File(path) if *path == Path::new("-") => "standard input".into(),
            Self::File(path) => path.display().to_string(),
            Self::Workload(spec) => spec.to_string(),
        }
    }
}

impl Input {
    /// The summary without the depth, which takes a sort.
    pub fn summary(&self) -> TraceSummary {
        summary(&self.name, &Totals::of(&self.trace.requests), self.trace.units, &self.reading)
    }
}

pub fn summary(name: &str, totals: &Totals, units: Units, reading: &Reading) -> TraceSummary {
    TraceSummary {
        name: name.to_owned(),
        digest: totals.digest(),
        requests: totals.requests,
        segments: totals.segments,
        max_segments: totals.max_segments as u64,
        skipped: reading.skipped(),
        depth: None,
        in_seconds: units.time.kind != TimeKind::Plain,
        growth: reading.growth.clone(),
    }
}

/// A stream that copies out its account after each piece.
struct Reported(TraceStream, Arc<Mutex<Reading>>);

impl Source for Reported {
    fn next_piece(&mut self) -> Result<Option<Trace>, SourceError> {
        let piece = self.0.next_piece();
        self.1.lock().expect("nothing panics under this lock").clone_from(self.0.reading());
        piece
    }
}
