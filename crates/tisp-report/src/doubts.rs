//! Signs that a file was misread, which stand beside the answer of every command.
//!
//! A doubt travels in the [`TraceSummary`] of its input. So whatever keeps a summary, such as a
//! sweep's journal, a shard or a worker's reply, keeps the doubts too.

use std::{collections::BTreeSet, fmt};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tisp_core::{Message, message};

use crate::{Body, SavedMessage, TraceSummary};

/// A sign that a file was misread, or cannot show the truth.
///
/// It displays as what was seen, and the remedy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Doubt {
    /// A name by which a program can recognise it, such as `shared-address`.
    kind: String,
    /// What was seen, and the remedy.
    message: SavedMessage,
}

impl Doubt {
    #[doc(hidden)]
    pub fn new(message: &Message) -> Self {
        let kind = message.kind().unwrap_or("other").into();
        Self { kind, message: SavedMessage(message.clone()) }
    }

    /// A name by which a program can recognise it, such as `shared-address`.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// Its words, safe to print, for a front end that words settings in its own way.
    #[doc(hidden)]
    pub fn message(&self) -> Message {
        self.message.printable()
    }

    /// The same doubt, saying which of several inputs it is about.
    fn about(&self, input: &str) -> Self {
        let message = SavedMessage(message!("{input}: ", &self.message.0));
        Self { kind: self.kind.clone(), message }
    }

    /// The paragraph that shows it under an answer.
    pub(crate) fn paragraph(&self) -> Message {
        message!("Doubt: ", self.message())
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

/// A line for each of `doubts`, for a terminal. It is empty if there are none.
pub(crate) fn text(doubts: &[Doubt]) -> Message {
    doubts.iter().map(|doubt| message!(doubt.paragraph(), "\n")).collect()
}

impl Body {
    /// The doubts about all its inputs, each once.
    pub fn doubts(&self) -> Vec<Doubt> {
        let inputs = self.inputs();
        let has_several = inputs.iter().any(|input| input.name != inputs[0].name);
        let mut all = Vec::new();
        for input in &inputs {
            for doubt in &input.doubts {
                let doubt = if has_several { doubt.about(&input.name) } else { doubt.clone() };
                if !all.contains(&doubt) {
                    all.push(doubt);
                }
            }
        }
        all
    }

    /// The viewers that were refused in all its files, or `None` if it read none.
    pub(crate) fn refused(&self) -> Option<u64> {
        let refused_in = |input: &TraceSummary| Some((input.name.clone(), input.refused?));
        let by_file: BTreeSet<_> = self.inputs().into_iter().filter_map(refused_in).collect();
        by_file.into_iter().map(|(_, refused)| refused).reduce(u64::saturating_add)
    }

    /// What it was computed from. An input is there once for each time that it was used.
    fn inputs(&self) -> Vec<&TraceSummary> {
        match self {
            Self::Run(report) => vec![&report.trace],
            Self::Opt(report) => vec![&report.trace],
            Self::Stats(report) => vec![&report.trace],
            Self::Plan(report) => vec![&report.trace],
            Self::Bounds(_) => Vec::new(),
            Self::Sweep(report) => report.points.iter().flat_map(|point| &point.trace).collect(),
            Self::Bench(report) => report.benchmarks.iter().map(|it| &it.trace).collect(),
            Self::Compare(report) => {
                report.benchmarks.iter().flat_map(|pair| &pair.new).map(|it| &it.trace).collect()
            }
        }
    }
}
