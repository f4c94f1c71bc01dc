//! A step function of time in a B+-tree, for requests in any order.

mod node;
mod tree;

pub(crate) use tree::LoadTree;

/// What a [`LoadTree`] holds at each tick: for a pool a demand, with sum and maximum, and for
/// channels a set of busy ones, with union for both. `stack` must distribute over `join`.
pub(crate) trait Load: Copy + PartialEq {
    /// No load, which changes nothing under either operation.
    const NONE: Self;

    /// Two loads at the same time.
    fn stack(self, other: Self) -> Self;

    /// The peak of two loads at different times.
    fn join(self, other: Self) -> Self;

    /// Whether joining `other` changes nothing.
    #[inline]
    fn covers(self, other: Self) -> bool {
        self.join(other) == self
    }
}

impl Load for i64 {
    const NONE: Self = 0;

    #[inline]
    fn stack(self, other: Self) -> Self {
        self + other
    }

    #[inline]
    fn join(self, other: Self) -> Self {
        self.max(other)
    }
}
