//! The result of `tisp opt`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tisp_core::{Message, message, setting};

use crate::{Bracket, Model, TraceSummary, text};

/// The offline optimum of one trace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct OptReport {
    /// The input.
    pub trace: TraceSummary,
    /// The capacity and the objective.
    #[serde(flatten)]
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
    pub fn text(&self) -> Message {
        let Self { trace, model, optimum, .. } = self;
        let unit = if model.objective == "length" && trace.in_seconds { " s" } else { "" };
        let proof = if optimum.is_exact() { "proved" } else { "a proven bracket" };
        let accepted = text::grouped(self.accepted);
        let requests = text::counted(trace.requests, "request");
        let time = text::duration(self.solve_seconds * 1e9);
        message!(
            trace.text(),
            "{model}, optimum {optimum}{unit} ({proof})\n",
            "The schedule accepts {accepted} of {requests}, and took {time} to find.\n",
            self.advice(),
        )
    }

    /// How wide the bracket is, and how to narrow it. It is empty if the optimum is known.
    fn advice(&self) -> Message {
        if self.optimum.is_exact() {
            return Message::default();
        }
        let shortfall = 1.0 - self.optimum.lower.get() / self.optimum.upper.get();
        let percent = text::significant(100.0 * shortfall, 2);
        let remedy = match self.model.pinned {
            true => {
                "The upper end is that of pooled capacity, which channels may not reach.".into()
            }
            false => message!(
                setting("opt_time"),
                " searches for longer, and ",
                setting("lp"),
                " exports the model to another solver."
            ),
        };
        message!("It is within {percent}% of the optimum. ", remedy, "\n")
    }
}
