//! How each rule has done beside `greedy`, and which to follow.

use tisp_store::load_profile::LANES;

use super::{
    means::Reading,
    rules::{GREEDY, RULES, Rule},
};

/// A lead counts once it is this many times what tossing a coin for each difference would give.
const LEAD_DEVIATIONS: f32 = 0.5;

/// Each rule's record against `greedy`.
#[derive(Clone, Default)]
pub struct Scores {
    leads: [f32; LANES],
    /// The sum of the squared values of the requests on which the two differed.
    variances: [f32; LANES],
    greatest_value: f32,
}

impl Scores {
    /// Records which rules took a request worth `value`.
    pub fn record(&mut self, taken: &[bool; LANES], value: f32) {
        // Squares of 64-bit values would overflow, and only ratios matter.
        let value = value / u32::MAX as f32;
        self.greatest_value = self.greatest_value.max(value);
        let by_greedy = f32::from(taken[GREEDY]);
        for ((lead, variance), &taken) in self.leads.iter_mut().zip(&mut self.variances).zip(taken)
        {
            let gain = (f32::from(taken) - by_greedy) * value;
            *lead += gain;
            *variance += gain * gain;
        }
    }

    /// Scales the record so far by `kept`.
    pub fn fade(&mut self, kept: f32) {
        self.leads = self.leads.map(|lead| lead * kept);
        self.variances = self.variances.map(|variance| variance * kept * kept);
        self.greatest_value *= kept;
    }

    /// The three best rules, if any is ahead by more than luck or one request explains.
    pub fn ensemble(&self) -> Option<Ensemble> {
        let mut best = [(0.0, GREEDY); 3];
        for (lane, (&lead, &variance)) in self.leads.iter().zip(&self.variances).enumerate() {
            let luck = self.greatest_value.max(LEAD_DEVIATIONS * variance.sqrt());
            if lead > best[2].0 && lead > luck {
                best[2] = (lead, lane);
                best.sort_by(|a, b| b.0.total_cmp(&a.0));
            }
        }
        (best[1].1 != GREEDY).then(|| Ensemble(best.map(|(_, lane)| RULES[lane])))
    }
}

/// Three rules that decide by majority, so that no single one's luck is followed.
#[derive(Clone, Copy)]
pub struct Ensemble([Rule; 3]);

impl Ensemble {
    /// The capacity that the request must leave free, in units of demand.
    #[inline]
    pub fn spare(&self, reading: &Reading) -> f32 {
        let [a, b, c] = self.0.map(|rule| rule.spare(reading));
        a.min(b).max(a.max(b).min(c))
    }
}
