//! Exact decimal numbers, so that no time, weight or demand passes through a float.

use std::{fmt, str::FromStr};

/// The number `digits × 10^exponent`, with no trailing zero in `digits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    digits: i128,
    exponent: i32,
}

/// Why text is not a [`Decimal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecimalError {
    /// It is not of the form `-12.5e3`.
    #[error("not a number")]
    Malformed,
    /// It has more than 38 significant digits, or an exponent past 9999.
    #[error("too many digits")]
    TooLong,
}

impl Decimal {
    /// The number `digits × 10^exponent`.
    pub fn new(mut digits: i128, mut exponent: i32) -> Self {
        if digits == 0 {
            exponent = 0;
        }
        while digits != 0 && digits % 10 == 0 {
            digits /= 10;
            exponent += 1;
        }
        Self { digits, exponent }
    }

    /// The decimal places needed to write it exactly.
    pub fn places(self) -> u32 {
        self.exponent.min(0).unsigned_abs()
    }

    /// The number in units of `10^-places`, if that is whole and in range.
    pub fn to_fixed(self, places: u32) -> Option<i128> {
        let shift = u32::try_from(i64::from(self.exponent) + i64::from(places)).ok()?;
        self.digits.checked_mul(10_i128.checked_pow(shift)?)
    }

    /// The number in units of `10^-places`, rounded down, if that is in range.
    pub fn floor_to_fixed(self, places: u32) -> Option<i128> {
        match self.places().checked_sub(places) {
            Some(excess @ 1..) => Some(self.digits.div_euclid(10_i128.saturating_pow(excess))),
            _ => self.to_fixed(places),
        }
    }

    /// The product, if it is in range.
    pub fn checked_mul(self, factor: i128) -> Option<Self> {
        Some(Self::new(self.digits.checked_mul(factor)?, self.exponent))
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
        match (magnitude, exponent) {
            (Some(magnitude), -9999..=9999) => {
                let sign = if mantissa.starts_with('-') { -1 } else { 1 };
                Ok(Self::new(sign * magnitude, exponent as i32))
            }
            _ => Err(DecimalError::TooLong),
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let zeros = "0".repeat(self.exponent.max(0) as usize);
        write!(f, "{}{zeros}", format_fixed(self.digits, self.places()))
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
                assert_eq!(Decimal::new(thousandths, -3).floor_to_fixed(places), Some(expected));
            }
        }
    }

    #[test]
    fn fixed_point_is_exact_or_absent() {
        let number: Decimal = "-2.25".parse().unwrap();
        assert_eq!(number.to_fixed(3), Some(-2250));
        assert_eq!(number.to_fixed(1), None);
        assert_eq!(number.floor_to_fixed(1), Some(-23));
        assert_eq!(Decimal::new(1, 40).to_fixed(0), None);
    }
}
