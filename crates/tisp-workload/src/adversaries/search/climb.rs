//! Local search over small traces, for any measure of how bad a trace is.

use tisp_core::{Batch, Monitor, Tick};
use tisp_engine::Dice;

use super::changes::{Editor, simplifications};
use crate::adversaries::Segments;

/// A climb starts afresh once it has gone this share of the effort without a gain.
const STALL_SHARE: f64 = 0.2;
/// A change is kept even if it loses about this share, so that a climb can cross a shallow dip.
const TOLERATED_LOSS: f64 = 0.01;
/// Scores within this share of each other differ only by the rounding of floats.
const ROUNDING: f64 = 1e-12;

/// The traces that a search may try, and how long it tries.
#[derive(Clone)]
pub struct Search {
    /// The most requests in a trace.
    pub requests: usize,
    /// The most segments in a request.
    pub segments: usize,
    /// The lengths that a segment may have, shortest first.
    pub lengths: Vec<Tick>,
    /// The runs of the selector that it may use. A limit on time would depend on the machine.
    pub runs: u64,
}

/// What trying one trace showed.
pub struct Score {
    /// Above 0, and higher is worse for the selector. `None` rules the trace out.
    pub badness: Option<f64>,
    /// The runs of the selector that this took.
    pub runs: u64,
}

#[derive(Clone)]
struct Candidate {
    trace: Vec<Segments>,
    /// 0 if it is ruled out, so that a climb wanders until it meets a trace that is not.
    badness: f64,
}

impl Candidate {
    fn is_worse_than(&self, other: &Self) -> bool {
        self.badness > other.badness * (1.0 + ROUNDING)
    }

    /// Whether it makes the better answer: worse for the selector, or as bad and shorter.
    fn beats(&self, other: &Self) -> bool {
        self.is_worse_than(other)
            || !other.is_worse_than(self) && self.trace.len() < other.trace.len()
    }
}

impl Search {
    /// The worst trace found by `score`, with its badness. No request or segment can be taken out of
    /// it without making it less bad. `None` if every trace was ruled out.
    pub fn worst(
        &self,
        seed: u64,
        monitor: &Monitor,
        mut score: impl FnMut(&Batch) -> Score,
    ) -> Option<(Batch, f64)> {
        let mut try_trace = |trace: Vec<Segments>| {
            let Score { badness, runs } = score(&Batch::from_bounds(&trace));
            (Candidate { trace, badness: badness.unwrap_or(0.0) }, runs.max(1))
        };
        let mut worst = self.climb(seed, monitor, &mut try_trace)?;
        while let Some(simpler) = (simplifications(&worst.trace, self.lengths[0]).into_iter())
            .take_while(|_| !monitor.is_cancelled())
            .map(|trace| try_trace(trace).0)
            .find(|simpler| !worst.is_worse_than(simpler))
        {
            worst = simpler;
        }
        Some((Batch::from_bounds(&worst.trace), worst.badness))
    }

    /// Grows a trace from nothing by random changes, and keeps each that leaves it about as bad.
    fn climb(
        &self,
        seed: u64,
        monitor: &Monitor,
        mut try_trace: impl FnMut(Vec<Segments>) -> (Candidate, u64),
    ) -> Option<Candidate> {
        let mut editor = Editor { search: self, dice: Dice::new(seed, b"search  ") };
        let nothing = Candidate { trace: Vec::new(), badness: 0.0 };
        let (mut current, mut worst) = (nothing.clone(), nothing.clone());
        let (mut runs, mut runs_at_gain, mut height) = (0, 0, 0.0);
        while runs < self.runs && worst.badness.is_finite() && !monitor.is_cancelled() {
            if (runs - runs_at_gain) as f64 > STALL_SHARE * self.runs as f64 {
                (current, runs_at_gain, height) = (nothing.clone(), runs, 0.0);
            }
            let (changed, cost) = try_trace(editor.changed(&current.trace));
            runs += cost;
            let floor = current.badness * (1.0 - TOLERATED_LOSS * editor.dice.exponential());
            if changed.badness < floor {
                continue;
            }
            current = changed;
            if current.badness > height {
                (runs_at_gain, height) = (runs, current.badness);
            }
            if current.beats(&worst) {
                worst = current.clone();
            }
        }
        (!worst.trace.is_empty()).then_some(worst)
    }
}
