//! Where requests come from: a file, standard input, a workload or memory.

use std::sync::{Arc, Mutex};

use anyhow::Result;
use tisp_core::{Monitor, Source, Spec, message, setting};
use tisp_io::{ReadOptions, Reading};
use tisp_plan::Growth;

use super::files::FileSource;
use crate::{Error, Trace, error::bad_setting};

/// The settings that apply to requests from anywhere.
const RESHAPING: [&str; 4] = ["order", "fold", "grow", "timezone"];

/// Requests that are yet to be read: a file, a workload or a [`Trace`], with the settings for it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Input {
    pub(crate) origin: Origin,
    pub(crate) options: ReadOptions,
}

#[derive(Clone, Debug)]
pub enum Origin {
    /// With what other machines have read of them, if any have.
    Files(Vec<std::path::PathBuf>, Option<Arc<dyn tisp_io::Shares>>),
    Frame(Arc<dyn tisp_io::frame::Frame>),
    Workload(String),
    Memory(Box<Trace>),
}

/// A trace that is read while it is decided.
pub struct InputStream {
    pub source: Box<dyn Source>,
    /// Kept up to date by `source`, which moves to another thread.
    pub reading: Arc<Mutex<Reading>>,
}

impl Input {
    /// Generated requests, such as `scatter:n=1e6,t=2`.
    pub fn workload(spec: &str) -> Self {
        Self { origin: Origin::Workload(spec.into()), options: ReadOptions::new() }
    }

    /// The rows of a data frame, which are read as those of a file are.
    #[doc(hidden)]
    pub fn frame(frame: Arc<dyn tisp_io::frame::Frame>) -> Self {
        Self { origin: Origin::Frame(frame), options: ReadOptions::new() }
    }

    /// How to read and reshape the requests.
    pub fn options(self, options: ReadOptions) -> Self {
        Self { options, ..self }
    }

    /// Reads all the requests. `seed` is for workloads, growth and random order.
    ///
    /// # Errors
    /// If they cannot be read or understood, or a setting cannot work.
    pub fn read(&self, seed: u64) -> Result<Trace, Error> {
        self.load(seed, &Monitor::default()).map_err(Error)
    }

    /// Reads and reshapes all the requests, and passes on the reader's warnings.
    pub(crate) fn load(&self, seed: u64, monitor: &Monitor) -> Result<Trace> {
        let trace = self.reshape(self.original(seed, monitor)?, seed)?;
        trace.reading.warnings.iter().for_each(|warning| monitor.warn(warning));
        Ok(trace)
    }

    /// The requests before they are reshaped. Only a workload's depend on `seed`.
    pub(crate) fn original(&self, seed: u64, monitor: &Monitor) -> Result<Trace> {
        monitor.steps("reading", None);
        let file_setting = self.options.given().into_iter().find(|name| !RESHAPING.contains(name));
        let (data, reading) = match (&self.origin, file_setting) {
            (Origin::Files(paths, shares), _) => {
                let loaded = tisp_io::load_shared(paths, shares.clone(), &self.options, monitor);
                monitor.check()?;
                loaded?
            }
            (Origin::Frame(frame), _) => {
                let loaded = tisp_io::frame::load(&**frame, &self.options, monitor);
                monitor.check()?;
                loaded?
            }
            (_, Some(name)) => {
                return Err(bad_setting(message!(setting(name), " applies only to a file")));
            }
            (Origin::Workload(spec), _) => {
                (tisp_workload::generate(&spec.parse()?, seed)?, Reading::default())
            }
            (Origin::Memory(trace), _) => return Ok((**trace).clone()),
        };
        Ok(Trace::new(self.name(), data, reading, !self.is_workload()))
    }

    /// `trace` after growing, folding and ordering, as far as the settings ask for those.
    pub(crate) fn reshape(&self, trace: Trace, seed: u64) -> Result<Trace> {
        if !self.options.given().iter().any(|name| RESHAPING.contains(name)) {
            return Ok(trace);
        }
        let Trace { name, data, mut reading, is_from_file, .. } = trace;
        let mut data = Arc::unwrap_or_clone(data);
        if let Some(factor) = tisp_io::growth_factor(&self.options)? {
            let (grown, statement) = Growth::of(&data).trace(factor, seed)?;
            (data, reading.growth) = (grown, Some(statement));
        }
        let data = tisp_io::reshape(data, &self.options, seed, &mut reading)?;
        Ok(Trace::new(name, data, reading, is_from_file))
    }

    pub(crate) fn stream(&self, seed: u64) -> Result<InputStream> {
        let reading = Arc::<Mutex<Reading>>::default();
        let source: Box<dyn Source> = match (&self.origin, self.options.given().first()) {
            (Origin::Files(paths, _), _) => {
                let stream = tisp_io::stream(paths, &self.options)?;
                Box::new(FileSource { stream, reading: reading.clone() })
            }
            (Origin::Workload(spec), None) => tisp_workload::stream(&spec.parse()?, seed)?,
            (Origin::Workload(_), Some(&name)) => {
                let why = message!(setting(name), " does not apply to a streamed workload");
                return Err(bad_setting(why));
            }
            _ => {
                let why = message!(setting("stream"), " needs a file or a workload");
                return Err(bad_setting(why));
            }
        };
        Ok(InputStream { source, reading })
    }

    pub(crate) fn name(&self) -> String {
        match &self.origin {
            Origin::Files(paths, _) => super::files::name(paths),
            Origin::Frame(_) => "table".into(),
            Origin::Workload(text) => {
                text.parse::<Spec>().map_or(text.clone(), |spec| spec.to_string())
            }
            Origin::Memory(trace) => trace.name.clone(),
        }
    }

    pub(crate) fn is_workload(&self) -> bool {
        matches!(self.origin, Origin::Workload(_))
    }

    /// The file or folder that it reads, if there is just one.
    #[cfg(feature = "sweep")]
    pub(crate) fn path(&self) -> Option<&std::path::Path> {
        match &self.origin {
            Origin::Files(paths, _) if paths.len() == 1 => Some(&paths[0]),
            _ => None,
        }
    }
}

impl From<Trace> for Input {
    fn from(trace: Trace) -> Self {
        Self { origin: Origin::Memory(Box::new(trace)), options: ReadOptions::new() }
    }
}

impl From<&Trace> for Input {
    fn from(trace: &Trace) -> Self {
        trace.clone().into()
    }
}
