//! Random draws that are the same on every platform and in every release.
//!
//! Saved baselines name a workload by its spec and seed. `rand`'s distributions may change between
//! versions and `std`'s logarithm between platforms, so only raw xoshiro words and `libm` are used.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The random number generator of workloads, adversaries and made predictions.
pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    /// `purpose` makes it independent of all other chance under the same seed, such as a selector's.
    pub fn new(seed: u64, purpose: &[u8; 8]) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed ^ u64::from_be_bytes(*purpose)))
    }

    /// True with this `chance`.
    pub fn flip(&mut self, chance: f64) -> bool {
        ((self.0.next_u64() >> 11) as f64) < chance * (1_u64 << 53) as f64
    }

    /// Uniform in `0..bound`, to within `bound / 2^64`.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u64
    }

    /// Uniform in `1..=most`.
    #[inline]
    pub fn up_to(&mut self, most: u64) -> u64 {
        1 + self.below(most)
    }

    /// Uniform in `(0, 1]`.
    #[inline]
    pub fn fraction(&mut self) -> f64 {
        const STEPS: u64 = 1 << f64::MANTISSA_DIGITS;
        self.up_to(STEPS).cast_signed() as f64 / STEPS as f64
    }

    /// Exponential with mean 1. It is below 37.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        -libm::log(self.fraction())
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last as u64 + 1) as usize);
        }
    }
}
