//! Sums of whole numbers times probabilities, which stay exact while they can.

use tisp_core::gcd;
use tisp_select::Coins;

/// A number from 0 up. It is always kept as a float, and also as an exact fraction while 128 bits
/// hold its numerator and denominator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MaybeExact {
    float: f64,
    fraction: Option<(u128, u128)>,
}

impl Default for MaybeExact {
    fn default() -> Self {
        Self::whole(0)
    }
}

impl MaybeExact {
    pub fn whole(number: u128) -> Self {
        Self { float: number as f64, fraction: Some((number, 1)) }
    }

    /// The probability of the outcome that `coins` has walked.
    pub fn probability(coins: &Coins) -> Self {
        let chance = |(numerator, denominator): (u64, u64)| Self {
            float: numerator as f64 / denominator as f64,
            // After a sampled draw nothing is exact, and fractions would only cost time.
            fraction: (!coins.has_sampled()).then_some((numerator.into(), denominator.into())),
        };
        coins.fractions().map(chance).fold(Self::whole(1), Self::times)
    }

    pub fn times(self, other: Self) -> Self {
        let product = self.fraction.zip(other.fraction);
        let fraction =
            product.and_then(|((a, b), (c, d))| Some((a.checked_mul(c)?, b.checked_mul(d)?)));
        Self { float: self.float * other.float, fraction }
    }

    pub fn plus(self, other: Self) -> Self {
        let fraction = self.fraction.zip(other.fraction).and_then(|((a, b), (c, d))| {
            let shared = gcd(b, d);
            let numerator = a.checked_mul(d / shared)?.checked_add(c.checked_mul(b / shared)?)?;
            let denominator = b.checked_mul(d / shared)?;
            let shared = gcd(numerator, denominator);
            Some((numerator / shared, denominator / shared))
        });
        Self { float: self.float + other.float, fraction }
    }

    pub fn get(self) -> f64 {
        self.fraction
            .map_or(self.float, |(numerator, denominator)| numerator as f64 / denominator as f64)
    }

    /// The number, if it is known to be whole.
    pub fn as_whole(self) -> Option<u128> {
        self.fraction.and_then(|(numerator, denominator)| {
            numerator.is_multiple_of(denominator).then(|| numerator / denominator)
        })
    }
}
