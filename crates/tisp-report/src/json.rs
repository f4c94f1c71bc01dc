//! Results as JSON, with every digit of their numbers.

use std::{error::Error, fmt};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::value::RawValue;
use tisp_core::Decimal;

use crate::{Amount, Saved, saved::SCHEMA};

/// Why text is not a saved result.
#[derive(Debug)]
pub enum LoadError {
    /// It is other text, or cut short.
    Malformed(serde_json::Error),
    /// It is from a later release.
    TooNew(u32),
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(cause) => {
                write!(f, "not a result saved by tisp ({cause}); save one with ‹json›")
            }
            Self::TooNew(schema) => write!(
                f,
                "its schema is {schema}, and this tisp reads up to {SCHEMA}; upgrade tisp"
            ),
        }
    }
}

impl Error for LoadError {}

impl Saved {
    /// Reads a result that this or any earlier release saved.
    pub fn from_json(json: &str) -> Result<Self, LoadError> {
        #[derive(Deserialize)]
        struct Version {
            schema: u32,
        }
        match serde_json::from_str::<Version>(json).map_err(LoadError::Malformed)?.schema {
            ..=SCHEMA =>
            // Another program may have written any float with needless digits.
            {
                serde_json::from_str(&with_long_numbers_quoted(json))
                    .or_else(|_| serde_json::from_str(json))
                    .map_err(LoadError::Malformed)
            }
            later => Err(LoadError::TooNew(later)),
        }
    }

    /// The text of the file.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("all keys are text") + "\n"
    }

    /// The JSON Schema of that text.
    #[cfg(feature = "schema")]
    pub fn json_schema() -> String {
        format!("{:#}\n", schemars::schema_for!(Self).as_value())
    }
}

pub fn write_digits<S: Serializer>(number: &Decimal, serializer: S) -> Result<S::Ok, S::Error> {
    RawValue::from_string(number.to_string()).map_err(ser::Error::custom)?.serialize(serializer)
}

pub fn read_digits<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Decimal, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
}

/// `json` with quotes around the numbers that only an [`Amount::Long`] keeps whole.
fn with_long_numbers_quoted(json: &str) -> String {
    let (mut quoted, mut is_text, mut is_escaped) =
        (String::with_capacity(json.len()), false, false);
    let is_numeric = |c: char| matches!(c, '0'..='9' | '.' | '-' | '+' | 'e' | 'E');
    for token in json.split_inclusive(|c| !is_numeric(c)) {
        let (number, mark) = token.split_at(token.find(|c| !is_numeric(c)).unwrap_or(token.len()));
        let exact = number
            .parse()
            .ok()
            .filter(|_| !is_text && number.len() > 16 && !number.contains(['e', 'E', '-']));
        match exact.map(Amount::exactly) {
            Some(Amount::Long(_)) => quoted.extend(["\"", number, "\"", mark]),
            _ => quoted += token,
        }
        is_escaped &= number.is_empty();
        is_text ^= mark == "\"" && !is_escaped;
        is_escaped = mark == "\\" && !is_escaped;
    }
    quoted
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Bracket;

    #[test]
    fn whole_numbers_stay_whole_and_exact() {
        let json = |amount| serde_json::to_string(&amount).unwrap();
        assert_eq!(json(Amount::from(96.0)), "96");
        assert_eq!(json(Amount::fixed(u64::MAX.into(), 0)), "18446744073709551615");
        assert_eq!(json(Amount::fixed(1250, 3)), "1.25");
    }

    #[test]
    fn numbers_too_long_for_floats_are_saved_and_opened_exactly() {
        for (value, places) in [(1 << 70, 0), (10_u128.pow(15), 9), (10_u128.pow(19), 9)] {
            let bracket = Bracket::fixed(value + 1, value + 2, places);
            let json = serde_json::to_string(&("\\\"1000000000000000000000001", bracket)).unwrap();
            assert!(json.contains(&tisp_core::format_fixed(value as i128 + 1, places)), "{json}");
            let opened: (String, Bracket) =
                serde_json::from_str(&with_long_numbers_quoted(&json)).unwrap();
            assert_eq!(opened.1, bracket);
            assert!(!bracket.is_exact() && Bracket::fixed(value + 1, value + 1, places).is_exact());
        }
    }
}
