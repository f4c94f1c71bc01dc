//! Classes of length, each a doubling wide.

use tisp_core::{Segment, Shape, SpecError};

use crate::Setup;

pub const MIN_HELP: &str = "The length at which classes begin. Default: the shortest segment";
pub const MAX_HELP: &str = "The length that classes must reach. Default: the longest segment";

/// Classes are numbered below this.
pub const CLASS_LIMIT: usize = u64::BITS as usize + 1;

/// Classes whose borders are one length, the *anchor*, doubled or halved any number of times.
#[derive(Clone, Copy)]
pub struct Doublings {
    /// The anchor, shifted until its top bit is set.
    mantissa: u64,
}

impl Doublings {
    pub fn of(anchor: u64) -> Self {
        Self { mantissa: anchor << anchor.leading_zeros() }
    }

    /// ⌊log₂(length / anchor)⌋ plus a constant, exactly and without a division.
    #[inline(always)]
    pub fn class(self, length: u64) -> usize {
        let zeros = length.leading_zeros();
        (u64::BITS - zeros) as usize - usize::from(length << zeros < self.mantissa)
    }
}

/// The most classes that the lengths of `shape` fall in, whichever is the anchor: K + 1.
pub fn most_classes(shape: &Shape) -> Option<usize> {
    Some(Classes::spanning(*shape.lengths().first()?, *shape.lengths().last()?).count() + 1)
}

/// The K classes of a range that is known in advance.
#[derive(Clone, Copy)]
pub struct Classes {
    doublings: Doublings,
    lowest: usize,
    highest: usize,
}

impl Classes {
    pub fn read(setup: &mut Setup<'_>) -> Result<Self, SpecError> {
        let min = setup.length_or_from_range("min", |(shortest, _)| shortest)?;
        if min == 0 {
            return Err(setup.invalid("min", "give a length above 0"));
        }
        let max = setup.length_or_from_range("max", |(_, longest)| longest.max(min))?;
        if max < min {
            let why = "it is below min, which is the shortest segment unless given; raise it";
            return Err(setup.invalid("max", why));
        }
        Ok(Self::spanning(min, max))
    }

    fn spanning(min: u64, max: u64) -> Self {
        let doublings = Doublings::of(min);
        Self { doublings, lowest: doublings.class(min), highest: doublings.class(max) }
    }

    pub fn count(self) -> usize {
        self.highest - self.lowest + 1
    }

    /// The class that `length` is in, or else the nearest.
    #[inline(always)]
    pub fn class(self, length: u64) -> usize {
        self.doublings.class(length).max(self.lowest).min(self.highest)
    }

    /// Whether every length of `shape` is in a class, so that none is wider than a doubling.
    pub fn cover(self, shape: &Shape) -> bool {
        shape.lengths().iter().all(|&length| self.class(length) == self.doublings.class(length))
    }
}

/// The pair of classes that a request is grouped by.
#[derive(Clone, Copy)]
pub struct ClassPair(usize, usize);

impl ClassPair {
    /// For two segments, their classes in order. For any other number, the lowest and the highest
    /// class.
    #[inline(always)]
    pub fn of(segments: &[Segment], class: impl Fn(u64) -> usize) -> Self {
        if let [first, second] = segments {
            return Self(class(first.length()), class(second.length()));
        }
        let (shortest, longest) = segments.iter().fold((u64::MAX, 0), |(low, high), segment| {
            (low.min(segment.length()), high.max(segment.length()))
        });
        Self(class(shortest), class(longest))
    }

    #[inline(always)]
    pub fn number(self) -> usize {
        self.0 * CLASS_LIMIT + self.1
    }

    #[inline(always)]
    pub fn lowest_class(self) -> usize {
        self.0.min(self.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_agree_with_division_at_every_boundary() {
        let near_powers = |bit: u32| [(1_u64 << bit) - 1, 1 << bit, (1 << bit) + 1, 3 << (bit - 1)];
        let lengths: Vec<u64> = (1..64).flat_map(near_powers).chain([u64::MAX]).collect();
        for &anchor in &lengths {
            let doublings = Doublings::of(anchor);
            for &length in &lengths {
                let scaled_quotient = (u128::from(length) << 64) / u128::from(anchor);
                let class = doublings.class(length);
                assert!(class < CLASS_LIMIT);
                assert_eq!(class + 64 - doublings.class(anchor), scaled_quotient.ilog2() as usize);
            }
        }
    }
}
