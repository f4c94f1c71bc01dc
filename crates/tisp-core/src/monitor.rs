//! The callbacks by which long work is followed and cancelled.

use std::sync::{Arc, Mutex};

use crate::Message;

/// How far a call has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, in a few words.
    pub stage: &'a str,
    /// The steps that are finished.
    pub done: u64,
    /// All steps, if their number is known.
    pub total: Option<u64>,
}

type OnProgress = dyn Fn(Progress<'_>) + Send + Sync;
type OnWarning = dyn Fn(&Message) + Send + Sync;

/// A caller's callbacks. Any thread may call them.
#[derive(Clone, Default)]
pub struct Monitor {
    /// Hears each step.
    pub on_progress: Option<Arc<OnProgress>>,
    /// Hears what the user should check.
    pub on_warning: Option<Arc<OnWarning>>,
    /// Says whether to stop.
    pub cancel_if: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

/// The caller asked for the work to stop.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

/// Counts the steps of one piece of work for a [`Monitor`].
pub struct Steps<'a> {
    monitor: &'a Monitor,
    total: Option<u64>,
    stage_and_done: Mutex<(String, u64)>,
}

impl Monitor {
    /// Whether the caller wants the work to stop.
    pub fn is_cancelled(&self) -> bool {
        self.cancel_if.as_ref().is_some_and(|is_cancelled| is_cancelled())
    }

    /// The same as an error.
    pub fn check(&self) -> Result<(), Cancelled> {
        if self.is_cancelled() { Err(Cancelled) } else { Ok(()) }
    }

    /// Passes on a warning.
    pub fn warn(&self, warning: impl Into<Message>) {
        if let Some(tell) = &self.on_warning {
            tell(&warning.into());
        }
    }

    /// The same callbacks for a part of the work, whose steps are not to be shown.
    pub fn without_progress(&self) -> Self {
        Self { on_progress: None, ..self.clone() }
    }

    /// Begins work of `total` steps.
    pub fn steps(&self, stage: &str, total: Option<u64>) -> Steps<'_> {
        let steps = Steps { monitor: self, total, stage_and_done: Mutex::default() };
        steps.describe(stage);
        steps
    }
}

impl Steps<'_> {
    /// Says what is being done now.
    pub fn describe(&self, stage: &str) {
        self.update(|state| stage.clone_into(&mut state.0));
    }

    /// Counts finished steps.
    pub fn advance(&self, steps: u64) {
        self.update(|state| state.1 += steps);
    }

    fn update(&self, change: impl FnOnce(&mut (String, u64))) {
        let Some(tell) = &self.monitor.on_progress else { return };
        let mut state = self.stage_and_done.lock().unwrap_or_else(|poison| poison.into_inner());
        change(&mut state);
        tell(Progress { stage: &state.0, done: state.1, total: self.total });
    }
}
