//! How `tisp bench` talks to a worker, which may be of an earlier or a later release.
//!
//! The worker is started as `PROGRAM bench`, with [`VARIABLE`] set to the latest version that the
//! parent process speaks. It sends a [`Greeting`] with the version that both then use, and answers
//! each line of its standard input with one [`Reply`] until that ends. Messages are JSON on one
//! line. Those from the worker start with [`MARK`], since a selector may print lines of its own.
//!
//! Version 1 is frozen, with the meaning of a digest and of a pass. Replies may gain keys, and
//! such a key may announce that a [`Query`] can have one more.

use serde::{Deserialize, Serialize};
use tisp_report::Provenance;

use super::suite::Case;

pub const VARIABLE: &str = "TISP_BENCH_PROTOCOL";
/// A worker that is timed gets these, in every release.
pub const WORKER_ARGUMENTS: [&str; 3] = ["bench", "--threads", "1"];
pub const VERSION: u32 = 1;
pub const MARK: &str = "tisp-bench ";

#[derive(Serialize, Deserialize)]
pub struct Greeting {
    pub protocol: u32,
    pub provenance: Provenance,
    pub selectors: Vec<String>,
}

/// One benchmark.
#[derive(Clone, Serialize, Deserialize)]
pub struct Task {
    pub case: Case,
    pub selector: String,
    pub seed: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Query {
    /// Asks for the benchmark as it is saved, without speeds, once its schedules are verified.
    Check(Task),
    /// Asks for this many of [`Pass`]: one trial over the whole input, from an empty store. That is
    /// trial 0 unless another is named, which only a worker that gave a `timed_trial` is asked for.
    Time {
        task: Task,
        passes: u32,
        #[serde(skip_serializing_if = "Option::is_none")]
        trial: Option<u64>,
    },
    /// Asks for the nanoseconds of this many passes of the reference workload. A parent process
    /// asks only its own program.
    Reference { passes: u32 },
}

/// The text of a failure is ready for the command line, with settings as flags.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply<T> {
    Ok(T),
    /// The program lacks the selector, or cannot set it up for this case.
    Unfit(String),
    /// The selector gave an invalid schedule.
    Wrong(String),
    /// Anything else went wrong.
    Error(String),
}

/// One timed trial, with the digest of its decisions.
#[derive(Serialize, Deserialize)]
pub struct Pass {
    pub ns: u64,
    pub digest: String,
}
