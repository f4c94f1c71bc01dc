//! The ratio that an adversary forced, and whether the theorems allow it.

use tisp_engine::Estimate;

use super::{attack::Claim, construction::REPLICAS, search::FoundRequest};

/// Standard errors past a bound that count as a contradiction. One table makes hundreds of
/// comparisons, and each is then a false alarm less than once in a million times.
const ALARM_DEVIATIONS: f64 = 5.0;
/// The chance that a normal estimate is that far out.
const ALARM_RISK: f64 = 6e-7;
/// The share by which an exact ratio may miss a bound, through the rounding of floats.
pub(super) const ROUNDING: f64 = 1e-9;

/// The result of one adversary against one selector.
#[derive(Clone)]
pub struct Forced {
    /// The length of the trace.
    pub requests: usize,
    /// t: the most segments in one of its requests.
    pub max_segments: usize,
    /// The trace itself, if a search found it. Otherwise this is empty.
    pub found: Vec<FoundRequest>,
    /// The trials behind the expectation. 1 if it is exact.
    pub trials: u64,
    /// The trace's optimum, or its mean over the adversary's draws.
    pub optimum: f64,
    /// The selector's own proven ratio, if the trace meets its conditions.
    pub proven_upper: Option<f64>,
    /// The expected number of accepted requests.
    pub accepted: Estimate,
    pub(super) claim: Option<Claim>,
    pub(super) is_built_on_samples: bool,
}

/// The side on which a measurement breaks a theorem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contradiction {
    /// The selector did better than any can against this adversary.
    BelowLowerBound,
    /// The selector did worse than its proven ratio.
    AboveUpperBound,
}

impl Forced {
    /// Whether every outcome was run, so that there is no sampling error.
    pub fn is_exact(&self) -> bool {
        self.accepted.is_exact()
    }

    /// The optimum over the expectation. It is infinite if nothing is accepted.
    pub fn ratio(&self) -> f64 {
        self.optimum / self.accepted.mean
    }

    /// The 95% confidence interval of the ratio.
    pub fn ratio_range(&self) -> (f64, f64) {
        self.ratios(self.accepted.interval())
    }

    /// The lower bound as the paper states it, if it applies to this selector.
    pub fn proven_lower(&self) -> Option<f64> {
        self.claim.map(|claim| claim.stated)
    }

    /// What the adversary is proven to force with its finite settings.
    pub fn guaranteed(&self) -> Option<f64> {
        self.claim.map(|claim| claim.guaranteed)
    }

    /// The theorem, if any, that this contradicts beyond its error.
    pub fn contradiction(&self) -> Option<Contradiction> {
        let (low, high) = self.ratios(self.accepted.interval_at(ALARM_RISK));
        // An adversary that only estimates the probabilities may pick the second-best continuation.
        let misjudged = ALARM_DEVIATIONS / (REPLICAS as f64).sqrt();
        let allowance = if self.is_built_on_samples { misjudged } else { ROUNDING };
        if self.guaranteed().is_some_and(|guaranteed| high < guaranteed * (1.0 - allowance)) {
            return Some(Contradiction::BelowLowerBound);
        }
        let is_above = self.proven_upper.is_some_and(|upper| low > upper * (1.0 + ROUNDING));
        is_above.then_some(Contradiction::AboveUpperBound)
    }

    fn ratios(&self, (fewest, most): (f64, f64)) -> (f64, f64) {
        (self.optimum / most, self.optimum / fewest)
    }
}
