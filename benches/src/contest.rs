//! Several ways of doing one job, whose answers are checked.

use std::time::{Duration, Instant};

/// One job on one input.
pub struct Contest {
    /// The table it belongs to.
    pub family: &'static str,
    /// Its row in that table.
    pub case: String,
    /// How many requests, rows or queries one run handles.
    pub items: u64,
    /// The implementations' names. The others are compared with the first.
    pub names: Vec<String>,
    /// Whether it takes so long that `cargo bench` runs it only on request.
    pub is_large: bool,
    prepare: Box<dyn Fn() -> Vec<Implementation>>,
}

impl Contest {
    /// `prepare` builds the input and an implementation for each name. It runs only if the contest
    /// does.
    pub fn new(
        family: &'static str,
        case: impl Into<String>,
        items: u64,
        names: impl IntoIterator<Item = impl Into<String>>,
        prepare: impl Fn() -> Vec<Implementation> + 'static,
    ) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self {
            family,
            case: case.into(),
            items,
            names,
            is_large: false,
            prepare: Box::new(prepare),
        }
    }

    /// Builds the implementations, in the order of their names.
    pub fn implementations(&self) -> Vec<Implementation> {
        let implementations = (self.prepare)();
        assert_eq!(implementations.len(), self.names.len(), "an implementation for each name");
        implementations
    }
}

/// One way of doing the job.
pub struct Implementation {
    expected: u64,
    run: Box<dyn FnMut() -> (u64, Duration)>,
}

impl Implementation {
    /// `run` does the whole job once, and must answer `expected`: a count or a checksum.
    pub fn new(expected: u64, mut run: impl FnMut() -> u64 + 'static) -> Self {
        Self::timing_itself(expected, move || {
            let start = Instant::now();
            (run(), start.elapsed())
        })
    }

    /// The same, where `run` also says how long the job took.
    pub fn timing_itself(expected: u64, run: impl FnMut() -> (u64, Duration) + 'static) -> Self {
        Self { expected, run: Box::new(run) }
    }

    /// Times one run.
    ///
    /// # Panics
    /// If the answer is wrong.
    pub fn time(&mut self) -> Duration {
        let (answer, elapsed) = (self.run)();
        assert_eq!(answer, self.expected, "a timed run gave the wrong answer");
        elapsed
    }
}
