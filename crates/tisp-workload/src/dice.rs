//! Random draws that are the same on every platform and in every release.
//!
//! Saved baselines name a workload by its spec and seed. `rand`'s distributions may change between
//! versions and `std`'s logarithm between platforms, so only raw xoshiro words and `libm` are used.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The random number generator of a workload.
pub(crate) struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub(crate) fn new(seed: u64) -> Self {
        // Selectors get the same seed from the user, and their coins must not repeat these draws.
        const WORKLOAD_STREAM: u64 = u64::from_be_bytes(*b"workload");
        Self(Xoshiro256PlusPlus::seed_from_u64(seed ^ WORKLOAD_STREAM))
    }

    /// Uniform in `0..bound`, to within `bound / 2^64`.
    #[inline]
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u64
    }

    /// Uniform in `1..=most`.
    #[inline]
    pub(crate) fn up_to(&mut self, most: u64) -> u64 {
        1 + self.below(most)
    }

    /// Uniform in `(0, 1]`.
    #[inline]
    pub(crate) fn fraction(&mut self) -> f64 {
        const STEPS: u64 = 1 << f64::MANTISSA_DIGITS;
        self.up_to(STEPS).cast_signed() as f64 / STEPS as f64
    }

    /// Exponential with mean 1. It is below 37.
    #[inline]
    pub(crate) fn exponential(&mut self) -> f64 {
        -libm::log(self.fraction())
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last as u64 + 1) as usize);
        }
    }
}

/// The whole part of a number from 0 to 2^63. Processors convert to signed integers much faster.
#[inline]
pub(crate) fn whole(number: f64) -> u64 {
    (number as i64).cast_unsigned()
}
