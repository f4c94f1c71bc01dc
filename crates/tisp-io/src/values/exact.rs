//! Numbers between the cell and the tick.

use std::{cmp::Ordering, fmt};

use tisp_core::{Decimal, format_fixed};

/// The number `units × 10^-places`, with as few places as it allows.
///
/// Unlike a [`Decimal`] it adds, and a whole number costs nothing to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exact {
    units: i128,
    places: u32,
}

impl Exact {
    pub const ZERO: Self = Self { units: 0, places: 0 };

    pub fn new(mut units: i128, mut places: u32) -> Self {
        while places > 0 && units % 10 == 0 {
            units /= 10;
            places -= 1;
        }
        Self { units, places }
    }

    pub fn from_decimal(number: Decimal) -> Option<Self> {
        let places = number.places();
        Some(Self { units: number.to_fixed(places)?, places })
    }

    pub fn places(self) -> u32 {
        self.places
    }

    /// The number in units of `10^-places`, if that is in range. A half rounds up.
    #[inline]
    pub fn to_fixed(self, places: u32) -> Option<i128> {
        match places.cmp(&self.places) {
            Ordering::Equal => Some(self.units),
            Ordering::Greater if self.units == 0 => Some(0),
            Ordering::Greater => self.units.checked_mul(10_i128.checked_pow(places - self.places)?),
            Ordering::Less => match 10_i128.checked_pow(self.places - places) {
                Some(step) => Some(self.units.checked_add(step / 2)?.div_euclid(step)),
                None => Some(0),
            },
        }
    }

    pub fn checked_add(self, other: Self) -> Option<Self> {
        let places = self.places.max(other.places);
        Some(Self::new(self.to_fixed(places)?.checked_add(other.to_fixed(places)?)?, places))
    }

    pub fn checked_mul(self, other: Self) -> Option<Self> {
        Some(Self::new(self.units.checked_mul(other.units)?, self.places + other.places))
    }
}

impl From<i64> for Exact {
    fn from(whole: i64) -> Self {
        Self { units: whole.into(), places: 0 }
    }
}

impl Ord for Exact {
    fn cmp(&self, other: &Self) -> Ordering {
        let places = self.places.max(other.places);
        // Only the one with fewer places can overflow, and then it is the farther from zero.
        match (self.to_fixed(places), other.to_fixed(places)) {
            (Some(left), Some(right)) => left.cmp(&right),
            (None, _) => self.units.cmp(&0),
            (_, None) => 0.cmp(&other.units),
        }
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.places {
            0..=40 => f.write_str(&format_fixed(self.units, self.places)),
            places => write!(f, "{}e-{places}", self.units),
        }
    }
}
