//! How much one resource can take.

/// The capacity of each resource, in the demand column's smallest unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capacity {
    /// Accepted demand over any point is at most this.
    Pooled(u64),
    /// This many channels. A request keeps the first `demand` of them that are free for all its
    /// segments.
    Pinned(u64),
}

impl Capacity {
    /// The paper's model: one request at a time.
    pub const ONE: Self = Self::Pooled(1);

    /// The most demand over any point.
    pub fn units(self) -> u64 {
        match self {
            Self::Pooled(units) | Self::Pinned(units) => units,
        }
    }

    /// Whether a request must keep its channels across its breaks.
    pub fn is_pinned(self) -> bool {
        matches!(self, Self::Pinned(_))
    }
}
