//! The split of lengths into short and long.

use tisp_core::{Shape, SpecError};

use crate::Setup;

pub const LONG_HELP: &str =
    "The least length that is long. Default: just above √(shortest × longest)";

/// The least length that counts as long.
#[derive(Clone, Copy)]
pub struct ShortLong(u64);

impl ShortLong {
    pub fn read(setup: &mut Setup<'_>) -> Result<Self, SpecError> {
        let above_geometric_mean = |(shortest, longest): (u64, u64)| {
            ((u128::from(shortest) * u128::from(longest)).isqrt() as u64).saturating_add(1)
        };
        setup.length_or_from_range("long", above_geometric_mean).map(Self)
    }

    #[inline(always)]
    pub fn is_long(self, length: u64) -> bool {
        length >= self.0
    }

    /// Whether all short segments have one length, and all long ones another.
    pub fn separates_two_lengths(self, shape: &Shape) -> bool {
        self.sides(shape).iter().all(|side| side.len() <= 1)
    }

    /// Whether the short lengths lie in some `[a, 2a)`, and the long ones in some `[d, 2d)`.
    pub fn separates_two_doublings(self, shape: &Shape) -> bool {
        self.sides(shape).iter().all(|side| side.iter().all(|length| length / 2 < side[0]))
    }

    fn sides(self, shape: &Shape) -> [&[u64]; 2] {
        let lengths = shape.lengths();
        lengths.split_at(lengths.partition_point(|&length| !self.is_long(length))).into()
    }
}
