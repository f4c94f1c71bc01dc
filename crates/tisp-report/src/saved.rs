//! A result as it is saved.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tisp_core::{Message, message};

use crate::{
    bench::BenchReport, bounds::BoundsReport, compare::CompareReport, doubts, opt::OptReport,
    plan::PlanReport, run::RunReport, stats::StatsReport, sweep::SweepReport,
};

/// Raised only if an old file would be misread, and then with a migration and a fixture.
pub(crate) const SCHEMA: u32 = 1;

/// The result of one tisp command. Later releases may add keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Saved {
    /// The version of this format.
    pub schema: u32,
    /// Where the result came from.
    #[serde(flatten)]
    pub provenance: Provenance,
    /// The result itself.
    #[serde(flatten)]
    pub body: Body,
}

/// What is needed to repeat a result, or to tell whether two are comparable.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Provenance {
    /// The release of tisp.
    pub version: String,
    /// The command line, word by word.
    pub command: Vec<String>,
    /// The seed.
    pub seed: u64,
    /// The processor's model.
    pub cpu: String,
    /// The processors that the program could use.
    pub cores: u64,
    /// The operating system and architecture.
    pub platform: String,
    /// The store's instruction set: `avx2` or `portable`.
    pub simd: String,
    /// Whether the program was built for release. A debug build is several times slower.
    pub optimised: bool,
}

/// The result of each command, told apart by the key `kind`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[allow(clippy::large_enum_variant, reason = "a command makes only one")]
pub enum Body {
    /// Of `tisp run`.
    Run(RunReport),
    /// Of `tisp opt`.
    Opt(OptReport),
    /// Of `tisp stats`.
    Stats(StatsReport),
    /// Of `tisp bounds`.
    Bounds(BoundsReport),
    /// Of `tisp plan`.
    Plan(PlanReport),
    /// Of `tisp sweep` and `tisp merge`.
    Sweep(SweepReport),
    /// Of `tisp bench`.
    Bench(BenchReport),
    /// Of `tisp compare` and `tisp bench` against another build.
    Compare(CompareReport),
}

impl Saved {
    /// A result in the current format.
    pub fn new(provenance: Provenance, body: Body) -> Self {
        Self { schema: SCHEMA, provenance, body }
    }

    /// The report for a terminal, with the doubts under its answer.
    pub fn text(&self) -> Message {
        let answer = match &self.body {
            // A text that places `TraceSummary::doubts_text` by itself returns at once.
            Body::Stats(report) => return report.text(),
            Body::Plan(report) => return report.text(),
            Body::Run(report) => report.text(),
            Body::Opt(report) => report.text(),
            Body::Bounds(report) => report.text(),
            Body::Sweep(report) => report.text(),
            Body::Bench(report) => report.text(),
            Body::Compare(report) => report.text(),
        };
        message!(answer, doubts::text(&self.body.doubts()))
    }
}
