//! Numbers in the user's units.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tisp_core::Decimal;

use crate::{json, text};

/// A plain JSON number, which is written without a fraction when it is whole.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Amount {
    /// Exact, also past 2⁵³.
    Whole(u64),
    /// Any other finite number.
    Real(f64),
    /// An exact number with more digits than a float holds.
    #[schemars(skip)]
    Long(#[serde(with = "json::all_digits")] Decimal),
}

impl Amount {
    /// The number `value × 10^-places`.
    pub fn fixed(value: u128, places: u32) -> Self {
        match i128::try_from(value) {
            Ok(value) => Self::exactly(Decimal::new(value, places)),
            Err(_) => Self::Real(value as f64 / 10_f64.powi(places as i32)),
        }
    }

    /// The simplest variant that holds `number` without rounding.
    pub(crate) fn exactly(number: Decimal) -> Self {
        if let Some(whole) = number.to_fixed(0).and_then(|whole| u64::try_from(whole).ok()) {
            return Self::Whole(whole);
        }
        let real = Self::Long(number).get();
        if real.to_string().parse() == Ok(number) { Self::Real(real) } else { Self::Long(number) }
    }

    /// All its digits, with no commas between the thousands.
    pub fn digits(self) -> String {
        match self {
            Self::Whole(whole) => whole.to_string(),
            Self::Real(real) => real.to_string(),
            Self::Long(number) => number.to_string(),
        }
    }

    /// The nearest float.
    pub fn get(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
            Self::Long(number) => number.to_string().parse().expect("it is a number"),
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
    /// All its digits, with commas between the thousands.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&text::grouped(self.digits()))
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
        Self { lower: Amount::fixed(lower, places), upper: Amount::fixed(upper, places) }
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
            Amount::Whole(_) | Amount::Long(_) if self.low == self.high => {
                write!(f, "{}", self.mean)
            }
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
    fn an_estimate_shows_the_digits_that_it_knows() {
        let estimate =
            Interval { mean: 1234.567.into(), low: 1233.0.into(), high: 1236.134.into() };
        assert_eq!(estimate.to_string(), "1,234.6 ± 1.6");
    }
}
