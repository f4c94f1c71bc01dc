//! Numbers in the user's units.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::text;

/// A plain JSON number, which is written without a fraction when it is whole.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Amount {
    /// Exact, also past 2⁵³.
    Whole(u64),
    /// Any other finite number.
    Real(f64),
}

impl Amount {
    /// The number `value × 10^-places`.
    pub fn fixed(value: u128, places: u32) -> Self {
        let unit = 10_u128.pow(places);
        match u64::try_from(value / unit) {
            Ok(whole) if value.is_multiple_of(unit) => Self::Whole(whole),
            _ => Self::Real(value as f64 / unit as f64),
        }
    }

    /// The nearest float.
    pub fn get(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }
}

impl From<f64> for Amount {
    fn from(real: f64) -> Self {
        let is_whole = real.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&real);
        if is_whole { Self::Whole(real as u64) } else { Self::Real(real) }
    }
}

impl fmt::Display for Amount {
    /// In full, with thousands apart.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Whole(whole) => text::grouped(whole),
            Self::Real(real) => text::grouped(real),
        })
    }
}

/// Proven bounds on a value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Bracket {
    /// The value is at least this.
    pub lower: Amount,
    /// The value is at most this. It equals `lower` only if the value is known exactly.
    pub upper: Amount,
}

impl Bracket {
    /// The bracket from `lower` to `upper`, which count `10^-places`.
    pub fn fixed(lower: u128, upper: u128, places: u32) -> Self {
        // A float tells apart all decimals of up to 15 digits. Longer ones are rounded outwards.
        let outwards = |value: u128, step: fn(f64) -> f64| match Amount::fixed(value, places) {
            Amount::Real(real) if value >= 10_u128.pow(15) => Amount::Real(step(step(real))),
            amount => amount,
        };
        Self { lower: outwards(lower, f64::next_down), upper: outwards(upper, f64::next_up) }
    }

    /// Whether the value is known.
    pub fn is_exact(&self) -> bool {
        self.lower == self.upper
    }
}

impl fmt::Display for Bracket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_exact() {
            write!(f, "{}", self.lower)
        } else {
            write!(f, "{} to {}", self.lower, self.upper)
        }
    }
}

/// A mean with its 95% confidence interval. All three are equal if it is exact.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Interval {
    /// The mean.
    pub mean: Amount,
    /// The interval's lower end.
    pub low: Amount,
    /// Its upper end.
    pub high: Amount,
}

impl Interval {
    /// A value that is known.
    pub fn exact(value: Amount) -> Self {
        Self { mean: value, low: value, high: value }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mean, low, high) = (self.mean.get(), self.low.get(), self.high.get());
        let half_width = (high - mean).max(mean - low);
        match self.mean {
            Amount::Whole(_) if half_width == 0.0 => write!(f, "{}", self.mean),
            _ if half_width == 0.0 => f.write_str(&text::significant(mean, 5)),
            _ => {
                let places = text::places_for(half_width, 2);
                let show = |number: f64| text::grouped(format!("{number:.places$}"));
                write!(f, "{} ± {}", show(mean), show(half_width))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_stay_whole_and_exact() {
        let json = |amount| serde_json::to_string(&amount).unwrap();
        assert_eq!(json(Amount::from(96.0)), "96");
        assert_eq!(json(Amount::fixed(u64::MAX.into(), 0)), "18446744073709551615");
        assert_eq!(json(Amount::fixed(1250, 3)), "1.25");
    }

    #[test]
    fn a_bracket_too_long_for_floats_still_holds() {
        let value = (1 << 70) + 1;
        let bracket = Bracket::fixed(value, value + 1, 0);
        assert!(bracket.lower.get() as u128 <= value && bracket.upper.get() as u128 > value);
    }

    #[test]
    fn an_estimate_shows_the_digits_that_it_knows() {
        let estimate =
            Interval { mean: 1234.567.into(), low: 1233.0.into(), high: 1236.134.into() };
        assert_eq!(estimate.to_string(), "1,234.6 ± 1.6");
    }
}
