//! What a selector needs to know of a run to say whether its proven ratio applies.

use tisp_core::{Batch, Objective, Shape};

use crate::Conditions;

/// How wrong the predictions for a trace are, as far as a guarantee can use that.
#[derive(Clone, Copy, Debug, Default)]
pub struct PredictionErrors {
    /// A lower bound on the optimum.
    pub optimum: u128,
    /// The error η of the predicted bits, as docs/revoking.md defines it.
    pub of_bits: Option<u128>,
    /// Whether the bits are exactly an optimum.
    pub bits_are_right: bool,
    /// The error η of a forecast of plain intervals, by count.
    pub of_forecast: Option<u128>,
}

/// A trace with the circumstances of its run.
pub struct ProofCase<'a> {
    pub(crate) requests: &'a Batch,
    pub(crate) shape: &'a Shape,
    pub(crate) conditions: &'a Conditions,
    pub(crate) errors: PredictionErrors,
}

impl ProofCase<'_> {
    /// Whether one request at a time can be served, and the run is scored by `objective`.
    pub(crate) fn is_exclusive_by(&self, objective: Objective) -> bool {
        self.conditions.capacity.units() == 1 && self.conditions.objective == objective
    }

    /// The same, where each request is one segment.
    pub(crate) fn is_plain_by(&self, objective: Objective) -> bool {
        self.is_exclusive_by(objective) && self.shape.max_segments() == 1
    }

    pub(crate) fn is_in_start_order(&self) -> bool {
        self.requests.iter().is_sorted_by_key(|request| request.start())
    }

    /// The ratio of a selector that gets at least the optimum less `loss`. `None` if nothing is
    /// left.
    pub(crate) fn ratio_after_losing(&self, loss: u128) -> Option<f64> {
        let optimum = self.errors.optimum;
        (loss < optimum).then(|| optimum as f64 / (optimum - loss) as f64)
    }
}
