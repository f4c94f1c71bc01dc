//! The length past which a request counts as long.

use tisp_core::SpecError;

use crate::Setup;

/// A limit on a request's total length.
#[derive(Clone)]
pub enum LengthLimit {
    Fixed(u64),
    /// Twice the mean of the requests so far, which needs no look-ahead.
    TwiceMean {
        total_length: u128,
        requests: u64,
    },
}

impl LengthLimit {
    /// The length that the user gave as `key`, or else twice the running mean.
    pub fn from_setup(setup: &mut Setup<'_>, key: &str) -> Result<Self, SpecError> {
        Ok(match setup.spec.text(key) {
            Some(_) => Self::Fixed(setup.length(key, None)?),
            None => Self::TwiceMean { total_length: 0, requests: 0 },
        })
    }

    /// Counts the next request, of this `length`, into the mean.
    #[inline]
    pub fn record(&mut self, length: u64) {
        if let Self::TwiceMean { total_length, requests } = self {
            *total_length += u128::from(length);
            *requests += 1;
        }
    }

    #[inline]
    pub fn is_exceeded_by(&self, length: u64) -> bool {
        match *self {
            Self::Fixed(limit) => length > limit,
            Self::TwiceMean { total_length, requests } => {
                u128::from(length) * u128::from(requests) > 2 * total_length
            }
        }
    }
}
