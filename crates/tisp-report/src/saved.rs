//! A result as it is saved.

use serde::{Deserialize, Serialize};

use crate::{
    amount::with_long_numbers_quoted, bench::BenchReport, bounds::BoundsReport,
    compare::CompareReport, opt::OptReport, plan::PlanReport, run::RunReport, stats::StatsReport,
    sweep::SweepReport,
};

/// Raised only if an old file would be misread, and then with a migration and a fixture.
const SCHEMA: u32 = 1;

/// The result of one tisp command. Later releases may add keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schema", schemars(title = "tisp result"))]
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
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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

/// Why text is not a saved result.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    /// It is other text, or cut short.
    #[error("not a result saved by tisp ({0}); save one with ‹json›")]
    Malformed(serde_json::Error),
    /// It is from a later release.
    #[error("its schema is {0}, and this tisp reads up to {SCHEMA}; upgrade tisp")]
    TooNew(u32),
}

impl Saved {
    /// A result in the current format.
    pub fn new(provenance: Provenance, body: Body) -> Self {
        Self { schema: SCHEMA, provenance, body }
    }

    /// Reads a result that this or any earlier release saved.
    // Inline, so that its large code is compiled only in a build that calls it.
    #[inline]
    pub fn from_json(json: &str) -> Result<Self, LoadError> {
        #[derive(Deserialize)]
        struct Version {
            schema: u32,
        }
        match serde_json::from_str::<Version>(json).map_err(LoadError::Malformed)?.schema {
            ..=SCHEMA =>
            // Another program may have written any float with needless digits.
            {
                serde_json::from_str(&with_long_numbers_quoted(json))
                    .or_else(|_| serde_json::from_str(json))
                    .map_err(LoadError::Malformed)
            }
            later => Err(LoadError::TooNew(later)),
        }
    }

    /// The text of the file.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("all keys are text") + "\n"
    }

    /// The JSON Schema of that text.
    #[cfg(feature = "schema")]
    pub fn json_schema() -> String {
        format!("{:#}\n", schemars::schema_for!(Self).as_value())
    }

    /// The report for a terminal.
    pub fn text(&self) -> String {
        match &self.body {
            Body::Run(report) => report.text(),
            Body::Opt(report) => report.text(),
            Body::Stats(report) => report.text(),
            Body::Bounds(report) => report.text(),
            Body::Plan(report) => report.text(),
            Body::Sweep(report) => report.text(),
            Body::Bench(report) => report.text(),
            Body::Compare(report) => report.text(),
        }
    }
}
