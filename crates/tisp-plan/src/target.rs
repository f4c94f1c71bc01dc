//! The share to be served.

use std::str::FromStr;

use tisp_core::Decimal;

const PLACES: u32 = 12;
const WHOLE: u128 = 10_u128.pow(PLACES);

/// A share above 0 and up to 1, kept exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    parts: u128,
}

impl Target {
    /// The least whole number that is at least this share of `total`.
    pub(crate) fn of(self, total: u128) -> u128 {
        total / WHOLE * self.parts + (total % WHOLE * self.parts).div_ceil(WHOLE)
    }

    /// The nearest float.
    pub fn share(self) -> f64 {
        self.parts as f64 / WHOLE as f64
    }

    /// The share that may be turned away.
    pub(crate) fn loss(self) -> f64 {
        (WHOLE - self.parts) as f64 / WHOLE as f64
    }
}

impl FromStr for Target {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let number = text.strip_suffix('%').unwrap_or(text).trim().parse::<Decimal>().ok();
        // No share is above 1, so such a number can only be a percentage.
        let is_percent = text.ends_with('%') || text.parse::<f64>().is_ok_and(|bare| bare > 1.0);
        let parts = number.and_then(|number| number.to_fixed(PLACES - 2 * u32::from(is_percent)));
        let parts = parts.and_then(|parts| u128::try_from(parts).ok());
        let parts = parts.filter(|parts| (1..=WHOLE).contains(parts));
        Ok(Self {
            parts: parts.ok_or("expected a share above 0 and up to 100%, such as 99% or 0.99")?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_are_exact() {
        let of = |text: &str, total| text.parse::<Target>().map(|target| target.of(total)).ok();
        // In floats, 0.07 × 100 is a little more than 7.
        assert_eq!([of("7%", 100), of("0.99", 880), of("99.9 %", 1000)], [7, 872, 999].map(Some));
        assert_eq!([of("99", 100), of("99.9", 1000), of("1", 50)], [99, 999, 50].map(Some));
        assert_eq!(of("100%", u128::MAX), Some(u128::MAX));
        assert_eq!(["0", "101", "101%", "-5%", "%"].map(|text| of(text, 1)), [None; 5]);
    }
}
