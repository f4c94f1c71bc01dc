//! The result of a call.

use std::fmt;

use tisp_core::{Message, Spec};
use tisp_report::{Body, Doubt, Saved};

use crate::{Error, verdict};

/// The result of a call: all that the command line prints or saves of it.
///
/// It displays as the text for a terminal. The methods here give the main figures, and
/// [`number`](Self::number) any other.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) saved: Saved,
    pub(crate) schedule: Option<Vec<bool>>,
    pub(crate) is_strict: bool,
}

impl Report {
    pub(crate) fn new(saved: Saved) -> Self {
        Self { saved, schedule: None, is_strict: false }
    }

    /// Opens what this or any earlier release saved.
    ///
    /// # Errors
    /// If `json` is not such a result.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        Saved::from_json(json).map(Self::new).map_err(|error| Error(error.into()))
    }

    /// The result as it is saved. Its keys keep their meaning in later releases.
    pub fn to_json(&self) -> String {
        self.saved.to_json()
    }

    /// The result as one self-contained page.
    pub fn to_html(&self) -> String {
        tisp_report::html::page(&self.saved)
    }

    /// The text for a terminal, for a front end that words settings in its own way.
    #[doc(hidden)]
    pub fn text(&self) -> Message {
        self.saved.text()
    }

    /// The number at a JSON pointer into [`to_json`](Self::to_json), such as
    /// `/results/0/latency_ns/p99`.
    pub fn number(&self, pointer: &str) -> Option<f64> {
        serde_json::from_str::<serde_json::Value>(&self.to_json()).ok()?.pointer(pointer)?.as_f64()
    }

    /// In a run, the number of requests that `selector` accepts: its expectation, if it draws on
    /// chance.
    pub fn accepted(&self, selector: &str) -> Option<f64> {
        let Body::Run(run) = &self.saved.body else { return None };
        let name = selector.parse::<Spec>().ok()?.to_string();
        Some(run.results.iter().find(|result| result.selector == name)?.accepted.mean.get())
    }

    /// Proven lower and upper bounds on the offline optimum. They are equal if it is known.
    pub fn optimum(&self) -> Option<(f64, f64)> {
        let bracket = match &self.saved.body {
            Body::Run(run) => run.optimum?,
            Body::Opt(opt) => opt.optimum,
            _ => return None,
        };
        Some((bracket.lower.get(), bracket.upper.get()))
    }

    /// From an [`Optimum`](crate::Optimum), whether the best schedule found accepts each request.
    pub fn schedule(&self) -> Option<&[bool]> {
        self.schedule.as_deref()
    }

    /// The capacity that a plan answers with, unless its target is out of reach: that of a live
    /// server or, for bookings, of `greedy`, summed over the resources.
    pub fn capacity(&self) -> Option<f64> {
        let Body::Plan(plan) = &self.saved.body else { return None };
        Some(plan.capacity()?.get())
    }

    /// The signs that an input was misread, or cannot show the truth.
    pub fn doubts(&self) -> Vec<Doubt> {
        self.saved.body.doubts()
    }

    /// Whether a doubt counts as a [`failure`](Self::failure). By default it does not.
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { is_strict: strict, ..self }
    }

    /// The check that the result fails, if any: a target out of reach, a broken bound, a failed
    /// cell of a sweep, a regression, a stream that was cancelled, or a doubt if it is
    /// [`strict`](Self::strict).
    pub fn failure(&self) -> Option<Error> {
        let doubted = || verdict::check_doubts(&self.doubts(), self.is_strict).err();
        verdict::failure_in(&self.saved.body).or_else(doubted).map(Error)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text().fmt(f)
    }
}
