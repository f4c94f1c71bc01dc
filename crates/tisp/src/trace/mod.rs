//! Requests in memory, and where they come from.

mod builder;
mod files;
mod input;
mod stats;

use std::sync::Arc;

use tisp_core::{Message, Request, TimeKind, Totals, Units, message};
use tisp_io::Reading;
use tisp_report::{Doubt, TraceSummary};

#[cfg(feature = "cli")]
pub use self::files::writer;
pub use self::{builder::TraceBuilder, input::Input};
use crate::{Report, context::Context};

/// Requests in arrival order, in memory. Copies share them.
#[derive(Clone, Debug)]
pub struct Trace {
    pub(crate) name: String,
    pub(crate) data: Arc<tisp_core::Trace>,
    pub(crate) reading: Reading,
    pub(crate) is_from_file: bool,
    /// The reader's warnings, as the library words them.
    warnings: Vec<String>,
}

impl Trace {
    pub(crate) fn new(
        name: String,
        data: tisp_core::Trace,
        reading: Reading,
        is_from_file: bool,
    ) -> Self {
        let warnings = reading.warnings.iter().map(ToString::to_string).collect();
        Self { name, data: Arc::new(data), reading, is_from_file, warnings }
    }

    /// Starts a trace of your own requests.
    pub fn builder() -> TraceBuilder {
        TraceBuilder::default()
    }

    /// The requests, in arrival order.
    pub fn requests(&self) -> impl ExactSizeIterator<Item = Request<'_>> {
        self.data.requests.iter()
    }

    /// What the reader would have you check.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The signs that it was misread, or cannot show the truth. A [`Report`] on it has them too.
    pub fn doubts(&self) -> Vec<Doubt> {
        doubts(&self.reading)
    }

    /// How it was read, and what it holds.
    pub fn stats(&self) -> Report {
        self.stats_in(&Context::default())
    }

    pub(crate) fn stats_in(&self, context: &Context) -> Report {
        context.report(stats::body(self))
    }

    /// Takes on the doubts about `other`, which a result on this trace rests on as its `role`.
    pub(crate) fn adopt_doubts_of(&mut self, other: &Self, role: &str) {
        for doubt in &other.reading.doubts {
            let named = message!("{role} ", other.name.as_str(), ": ", doubt);
            self.reading.doubts.push(doubt.kind().into_iter().fold(named, Message::of_kind));
        }
    }

    /// The summary without the depth, which takes a sort.
    pub(crate) fn summary(&self) -> TraceSummary {
        let totals = Totals::of(&self.data.requests);
        summary(&self.name, &totals, self.data.units, &self.reading, self.is_from_file)
    }
}

/// What a result says of requests with these `totals`, without their depth.
pub fn summary(
    name: &str,
    totals: &Totals,
    units: Units,
    reading: &Reading,
    is_from_file: bool,
) -> TraceSummary {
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
        refused: is_from_file.then_some(reading.refusals.len() as u64),
        doubts: doubts(reading),
    }
}

fn doubts(reading: &Reading) -> Vec<Doubt> {
    reading.doubts.iter().map(Doubt::new).collect()
}
