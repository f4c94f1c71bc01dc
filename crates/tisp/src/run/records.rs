//! The outputs that are written while the selectors run.

use anyhow::Result;
use tisp_engine::Observer;
use tisp_io::OutputFile;
use tisp_select::Policy;

use super::{Run, closed_pipe::PipeWatch, decisions::DecisionLog, interval_log::IntervalLog};
use crate::error::ignore_closed_pipe;

pub struct Records {
    decisions: Option<DecisionLog>,
    intervals: Option<IntervalLog>,
    pub pipes: PipeWatch,
}

impl Records {
    /// Opens the files that `run` asks for.
    pub fn open(run: &Run) -> Result<Self> {
        let decisions = run.decisions.as_deref().map(OutputFile::create).transpose()?;
        let intervals = run.hlog.as_deref().map(OutputFile::create).transpose()?;
        let has_rate = run.rate.is_some();
        Ok(Self {
            decisions: decisions.map(DecisionLog::new).transpose()?,
            intervals: intervals.map(|file| IntervalLog::new(file, has_rate)).transpose()?,
            pipes: PipeWatch::default(),
        })
    }

    pub fn decisions_of(&self, policy: &Policy) -> Option<impl Observer + use<>> {
        self.decisions.as_ref().map(|log| self.pipes.until_closed(log.observer(policy)))
    }

    pub fn intervals_of(&self, policy: &Policy) -> Option<impl Observer + use<>> {
        self.intervals.as_ref().map(|log| self.pipes.until_closed(log.observer(policy)))
    }

    /// Puts the files in place.
    pub fn commit(self) -> Result<()> {
        ignore_closed_pipe(self.decisions.map_or(Ok(()), DecisionLog::commit))?;
        ignore_closed_pipe(self.intervals.map_or(Ok(()), IntervalLog::commit))
    }
}
