//! The ratio of the optimum to a selector's expected value.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Bracket, Interval, text};

/// The range that the optimum's bracket and the mean's confidence interval leave for the ratio.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Ratio {
    /// The lower end. `null` stands for an unbounded ratio: nothing of value was accepted.
    pub low: Option<f64>,
    /// The upper end, likewise.
    pub high: Option<f64>,
}

impl Ratio {
    /// `optimum` over `value`. It is 1 where there was nothing to gain.
    pub fn of(optimum: &Bracket, value: &Interval) -> Self {
        let divide = |best: f64, got: f64| match best {
            0.0 => Some(1.0),
            // No schedule beats the optimum, whatever the interval allows.
            _ => (got > 0.0).then(|| (best / got).max(1.0)),
        };
        Self {
            low: divide(optimum.lower.get(), value.high.get()),
            high: divide(optimum.upper.get(), value.low.get()),
        }
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The ends of a range are rounded outwards, so that it never looks exact.
        let show = |end: Option<f64>, round: fn(f64) -> f64| match end {
            Some(end) => {
                let places = text::places_for(end, 4);
                let unit = 10_f64.powi(places as i32);
                text::grouped(format!("{:.places$}", round(end * unit) / unit))
            }
            None => "∞".into(),
        };
        if self.low == self.high {
            f.write_str(&show(self.low, f64::round))
        } else {
            write!(f, "{}–{}", show(self.low, f64::floor), show(self.high, f64::ceil))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(optimum: (u128, u128), [low, mean, high]: [f64; 3]) -> String {
        let value = Interval { mean: mean.into(), low: low.into(), high: high.into() };
        Ratio::of(&Bracket::fixed(optimum.0, optimum.1, 0), &value).to_string()
    }

    #[test]
    fn a_range_is_never_shown_as_exact() {
        assert_eq!(shown((343, 343), [96.0; 3]), "3.573");
        assert_eq!(shown((1_000_000, 1_000_001), [300_000.0; 3]), "3.333–3.334");
        assert_eq!(shown((10, 12), [4.0, 4.5, 5.0]), "2.000–3.000");
    }

    #[test]
    fn nothing_accepted_is_unbounded_unless_nothing_could_be() {
        assert_eq!(shown((5, 5), [0.0; 3]), "∞");
        assert_eq!(shown((5, 5), [0.0, 1.0, 6.0]), "1.000–∞");
        assert_eq!(shown((0, 0), [0.0; 3]), "1.000");
    }
}
