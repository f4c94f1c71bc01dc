//! The result of `tisp opt`.

use crate::{Bracket, Model, TraceSummary, text};

/// The offline optimum of one trace.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct OptReport {
    /// The input.
    pub trace: TraceSummary,
    /// The capacity and the objective.
    #[cfg_attr(feature = "json", serde(flatten))]
    pub model: Model,
    /// The value of the best schedule found, and a bound that no schedule exceeds.
    pub optimum: Bracket,
    /// The requests that this schedule accepts.
    pub accepted: u64,
    /// The time that solving took, without reading the input.
    pub solve_seconds: f64,
}

impl OptReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        let Self { trace, model, optimum, .. } = self;
        let unit = if model.objective == "length" && trace.in_seconds { " s" } else { "" };
        let proof = if optimum.is_exact() { "proved" } else { "a proven bracket" };
        format!(
            "{}{model}, optimum {optimum}{unit} ({proof})\n\
             The schedule accepts {} of {}, and took {} to find.\n{}",
            trace.text(),
            text::grouped(self.accepted),
            text::counted(trace.requests, "request"),
            text::duration(self.solve_seconds * 1e9),
            self.advice(),
        )
    }

    fn advice(&self) -> String {
        if self.optimum.is_exact() {
            return String::new();
        }
        let shortfall = 1.0 - self.optimum.lower.get() / self.optimum.upper.get();
        let remedy = match self.model.pinned {
            true => "The upper end is that of pooled capacity, which channels may not reach.",
            false => {
                "‹opt_time› searches for longer, and ‹lp› exports the model to another solver."
            }
        };
        format!(
            "It is within {}% of the optimum. {remedy}\n",
            text::significant(100.0 * shortfall, 2)
        )
    }
}
