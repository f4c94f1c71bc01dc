//! Exact decimal numbers, so that no time, weight or demand passes through a float.

use std::{cmp::Ordering, fmt, str::FromStr};

/// The number `units × 10^-places`, with as few places as it allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    units: i128,
    places: u32,
}

/// Why text is not a [`Decimal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecimalError {
    /// It is not of the form `-12.5e3`.
    #[error("not a number")]
    Malformed,
    /// It has more than 38 digits, or more than 9999 places.
    #[error("too many digits")]
    TooLong,
}

impl Decimal {
    /// The number 0.
    pub const ZERO: Self = Self { units: 0, places: 0 };

    /// The number `units × 10^-places`.
    #[inline]
    pub fn new(mut units: i128, mut places: u32) -> Self {
        // Dividing 128 bits is a call, and far slower.
        let divide = |units: i128| match i64::try_from(units) {
            Ok(units) => ((units / 10).into(), units % 10 == 0),
            Err(_) => (units / 10, units % 10 == 0),
        };
        while places > 0
            && let (tenth, true) = divide(units)
        {
            units = tenth;
            places -= 1;
        }
        Self { units, places }
    }

    /// The decimal places needed to write it exactly.
    #[inline]
    pub fn places(self) -> u32 {
        self.places
    }

    /// The number in units of `10^-places`, if that is whole and in range.
    #[inline]
    pub fn to_fixed(self, places: u32) -> Option<i128> {
        match places.checked_sub(self.places)? {
            0 => Some(self.units),
            _ if self.units == 0 => Some(0),
            shift => self.units.checked_mul(10_i128.checked_pow(shift)?),
        }
    }

    /// The number in units of `10^-places`, rounded down, if that is in range.
    pub fn floor_to_fixed(self, places: u32) -> Option<i128> {
        match self.places.checked_sub(places) {
            Some(excess @ 1..) => Some(self.units.div_euclid(10_i128.saturating_pow(excess))),
            _ => self.to_fixed(places),
        }
    }

    /// The number in units of `10^-places`, if that is in range. A half rounds up.
    #[inline]
    pub fn round_to_fixed(self, places: u32) -> Option<i128> {
        if places >= self.places {
            return self.to_fixed(places);
        }
        let Some(step) = 10_i128.checked_pow(self.places - places) else { return Some(0) };
        Some(self.units.checked_add(step / 2)?.div_euclid(step))
    }

    /// The nearest float, or nearly, for estimates.
    pub fn to_f64(self) -> f64 {
        self.units as f64 / 10_f64.powi(self.places.cast_signed())
    }

    /// The sum, if it is in range.
    #[inline]
    pub fn checked_add(self, other: Self) -> Option<Self> {
        let places = self.places.max(other.places);
        Some(Self::new(self.to_fixed(places)?.checked_add(other.to_fixed(places)?)?, places))
    }

    /// The product, if it is in range.
    #[inline]
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        Some(Self::new(self.units.checked_mul(other.units)?, self.places + other.places))
    }
}

impl FromStr for Decimal {
    type Err = DecimalError;

    fn from_str(text: &str) -> Result<Self, DecimalError> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent: i64 = exponent.parse().map_err(|_| DecimalError::Malformed)?;
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let all_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        if whole.len() + fraction.len() == 0 || !all_digits(whole) || !all_digits(fraction) {
            return Err(DecimalError::Malformed);
        }
        let fraction = fraction.trim_end_matches('0');
        let exponent = exponent.saturating_sub(fraction.len() as i64);
        let magnitude = whole.bytes().chain(fraction.bytes()).try_fold(0_i128, |sum, byte| {
            sum.checked_mul(10)?.checked_add(i128::from(byte - b'0'))
        });
        let sign = if mantissa.starts_with('-') { -1 } else { 1 };
        let number = magnitude.and_then(|magnitude| match exponent {
            -9999..0 => Some(Self::new(sign * magnitude, exponent.unsigned_abs() as u32)),
            0..=9999 => {
                Some(Self::new(Self::new(sign * magnitude, 0).to_fixed(exponent as u32)?, 0))
            }
            _ => None,
        });
        number.ok_or(DecimalError::TooLong)
    }
}

impl From<i64> for Decimal {
    #[inline]
    fn from(whole: i64) -> Self {
        Self { units: whole.into(), places: 0 }
    }
}

impl Ord for Decimal {
    #[inline]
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

impl PartialOrd for Decimal {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.places {
            0..=40 => f.write_str(&format_fixed(self.units, self.places)),
            places => write!(f, "{}e-{places}", self.units),
        }
    }
}

/// Writes `value × 10^-places` exactly, without trailing zeros after the point.
pub fn format_fixed(value: i128, places: u32) -> String {
    let places = places as usize;
    let digits = format!("{:0>width$}", value.unsigned_abs(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if value < 0 { "-" } else { "" };
    match fraction.trim_end_matches('0') {
        "" => format!("{sign}{whole}"),
        fraction => format!("{sign}{whole}.{fraction}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_parse_exactly() {
        for (text, plain) in [
            ("1.86e+08", "186000000"),
            ("-.50", "-0.5"),
            ("+7.", "7"),
            ("0e5", "0"),
            ("12E-4", "0.0012"),
            ("9223372036854775807.000000001", "9223372036854775807.000000001"),
        ] {
            assert_eq!(text.parse::<Decimal>().unwrap().to_string(), plain);
        }
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", ".", "-", "1e", "e5", "1.2.3", "--1", "nan", "inf", "1 ", "0x10"] {
            assert_eq!(text.parse::<Decimal>(), Err(DecimalError::Malformed), "{text:?}");
        }
        assert_eq!("9".repeat(40).parse::<Decimal>(), Err(DecimalError::TooLong));
        assert_eq!("1e-9223372036854775808".parse::<Decimal>(), Err(DecimalError::TooLong));
    }

    #[test]
    fn rounding_down_agrees_with_integer_division() {
        for thousandths in (-300_000_i128..=300_000).step_by(125) {
            for places in 0..=5 {
                let expected = (thousandths * 10_i128.pow(places)).div_euclid(1000);
                assert_eq!(Decimal::new(thousandths, 3).floor_to_fixed(places), Some(expected));
            }
        }
    }

    #[test]
    fn fixed_point_is_exact_or_absent() {
        let number: Decimal = "-2.25".parse().unwrap();
        assert_eq!(number.to_fixed(3), Some(-2250));
        assert_eq!(number.to_fixed(1), None);
        assert_eq!(number.floor_to_fixed(1), Some(-23));
        assert_eq!(number.round_to_fixed(1), Some(-22));
        assert_eq!(number.to_fixed(40), None);
    }
}
