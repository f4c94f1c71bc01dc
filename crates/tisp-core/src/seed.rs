//! One seed, shared by unrelated uses of chance.

use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A seed whose random numbers are unrelated to those of any other `purpose` with the user's `seed`.
pub fn seed_for(purpose: &str, seed: u64) -> u64 {
    xxh3_64_with_seed(purpose.as_bytes(), seed)
}
