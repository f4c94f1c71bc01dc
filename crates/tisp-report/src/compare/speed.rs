//! From the samples of one benchmark to a verdict on its speed.

use super::{
    Speed, SpeedVerdict,
    intervals::{Median, quantile, running_median, shift},
};
use crate::bench::{Benchmark, Round, fastest_ns};

/// The chance that all intervals of one comparison hold together.
pub(super) const CONFIDENCE: f64 = 0.95;
/// The most rounds of one benchmark. The work of comparing two saved results grows with its square.
pub const MAX_ROUNDS: usize = 1000;
/// When the machine's speed drifts between two runs, a benchmark and the reference workload do not
/// drift quite alike. So an interval is widened on each side by this share of the drift.
const DRIFT_DOUBT: f64 = 0.5;
/// A median that is beyond the threshold by this factor is rarely noise, even after few rounds.
const SUSPECT_FACTOR: f64 = 1.25;
/// A build that is beyond the threshold by this factor in every round is slower, however few they
/// are.
const DISASTER_FACTOR: f64 = 10.0;

/// What each benchmark of one comparison is held to.
#[derive(Clone, Copy, Debug)]
pub struct SpeedTest {
    threshold: f64,
    risk: f64,
}

impl SpeedTest {
    /// The risk of a wrong interval is shared among the `benchmarks` (Bonferroni).
    pub fn new(threshold: f64, benchmarks: usize) -> Self {
        Self { threshold, risk: (1.0 - CONFIDENCE) / benchmarks.max(1) as f64 }
    }

    /// For rounds in which the builds took turns. Sampling may stop whenever this is clear.
    pub fn interleaved(self, old: &Benchmark, new: &Benchmark) -> Speed {
        self.verdict(self.paired_change(old, new))
    }

    /// Whether such rounds point to a slowdown that more of them would soon prove.
    pub fn is_suspect(self, old: &Benchmark, new: &Benchmark) -> bool {
        let Median { estimate, least, .. } = self.paired_change(old, new);
        self.is_beyond(least, 1.0) || self.is_beyond(estimate, SUSPECT_FACTOR)
    }

    /// The logarithm of the new time over the old, from rounds taken in pairs.
    fn paired_change(self, old: &Benchmark, new: &Benchmark) -> Median {
        let pairs = old.rounds.iter().zip(&new.rounds);
        let changes = pairs.filter_map(|(old, new)| round_change(old, new));
        running_median(changes.collect(), self.risk)
    }

    fn is_beyond(self, log_change: Option<f64>, factor: f64) -> bool {
        log_change.is_some_and(|change| change > self.threshold.ln_1p() + factor.ln())
    }

    /// For separate runs, each relative to its own reference workload.
    pub(super) fn saved(self, old: &Benchmark, new: &Benchmark) -> Speed {
        let relative = |round: &Round| log_ratio(&round.passes_ns, &round.reference_ns);
        let mut change = self.shift_of(old, new, relative);
        let doubt = DRIFT_DOUBT * self.log_drift(old, new).unwrap_or(0.0).abs();
        change.interval = change.interval.map(|[low, high]| [low - doubt, high + doubt]);
        self.verdict(change)
    }

    /// For instruction counts, which have no noise to speak of.
    pub(super) fn counted(self, old: &Benchmark, new: &Benchmark) -> Speed {
        let estimate = log_ratio(new.instructions.as_slice(), old.instructions.as_slice());
        self.verdict(Median {
            estimate,
            interval: estimate.map(|exact| [exact; 2]),
            least: estimate,
        })
    }

    /// The logarithm of the factor by which the reference workload slowed.
    pub(super) fn log_drift(self, old: &Benchmark, new: &Benchmark) -> Option<f64> {
        self.shift_of(old, new, |round| Some(fastest_ns(&round.reference_ns)?.ln())).estimate
    }

    /// How much higher `sample` is in the new rounds than in the old.
    fn shift_of(
        self,
        old: &Benchmark,
        new: &Benchmark,
        sample: fn(&Round) -> Option<f64>,
    ) -> Median {
        let [old, new] = [old, new].map(|benchmark| -> Vec<_> {
            benchmark.rounds.iter().take(MAX_ROUNDS).filter_map(sample).collect()
        });
        shift(&old, &new, self.risk)
    }

    fn verdict(self, log_change: Median) -> Speed {
        let limit = self.threshold.ln_1p();
        let verdict = match log_change.interval {
            Some([low, _]) if low > limit => SpeedVerdict::Slower,
            Some([_, high]) if high < -limit => SpeedVerdict::Faster,
            Some([_, high]) if high <= limit => SpeedVerdict::NotSlower,
            _ if self.is_beyond(log_change.least, DISASTER_FACTOR) => SpeedVerdict::Slower,
            _ => SpeedVerdict::Inconclusive,
        };
        let [low, high] = [0, 1].map(|end| log_change.interval.map(|ends| ends[end].exp_m1()));
        Speed { verdict, change: log_change.estimate.map(f64::exp_m1), low, high }
    }
}

impl Speed {
    /// The result when the two sides timed different work.
    pub(super) const UNKNOWN: Self =
        Self { verdict: SpeedVerdict::Inconclusive, change: None, low: None, high: None };

    /// Whether an interval settles it, so that more rounds are of no use.
    pub fn is_clear(&self) -> bool {
        self.low.is_some() && self.verdict != SpeedVerdict::Inconclusive
    }
}

/// The median logarithm of a new pass's time over that of the old pass beside it. A shared machine
/// changes speed within a round, but seldom between two neighbouring passes.
fn round_change(old: &Round, new: &Round) -> Option<f64> {
    let neighbours = old.passes_ns.iter().zip(&new.passes_ns);
    let mut changes: Vec<_> =
        neighbours.filter_map(|(&old, &new)| log_ratio(&[new], &[old])).collect();
    changes.sort_by(f64::total_cmp);
    (!changes.is_empty()).then(|| quantile(&changes, 0.5))
}

/// The logarithm of the fastest pass of `above` over that of `below`.
fn log_ratio(above: &[u64], below: &[u64]) -> Option<f64> {
    Some((fastest_ns(above)? / fastest_ns(below)?).ln())
}
