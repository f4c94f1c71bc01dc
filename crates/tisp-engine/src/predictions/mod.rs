//! Making predictions with a chosen error, and measuring the error of any.

mod bits;
mod forecast;
mod reference;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub use self::{
    bits::{BitErrors, bit_errors, with_bits},
    forecast::{ForecastErrors, forecast_errors, from_halves, in_terms_of, with_moves},
    reference::{Reference, reference},
};

/// The randomness that makes predictions wrong. It uses only the generator's raw words, since the
/// distributions of `rand` may change between its releases.
struct Noise(Xoshiro256PlusPlus);

impl Noise {
    /// `purpose` makes it independent of all other randomness under the same seed.
    fn new(seed: u64, purpose: &[u8; 8]) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed ^ u64::from_be_bytes(*purpose)))
    }

    /// Draws true with this `chance`.
    fn flip(&mut self, chance: f64) -> bool {
        ((self.0.next_u64() >> 11) as f64) < chance * (1_u64 << 53) as f64
    }

    fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }

    fn shuffled(&mut self, range: std::ops::Range<usize>) -> Vec<usize> {
        let mut items: Vec<_> = range.collect();
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
        items
    }
}
