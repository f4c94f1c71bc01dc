//! Results as JSON, with every digit of their numbers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tisp_core::{Message, message, setting};

use crate::{Amount, Body, Doubt, Saved, saved::SCHEMA};

/// The result of one tisp command. Later releases may add keys.
// The keys beside `saved` are gathered from its inputs, so opening a result has no need of them.
#[derive(Serialize, JsonSchema)]
#[schemars(title = "tisp result")]
struct Written<'a> {
    #[serde(flatten)]
    saved: &'a Saved,
    /// The signs that an input was misread, or cannot show the truth.
    #[serde(default)]
    doubts: Vec<Doubt>,
    /// What was found in the files. Absent if none was read. `stats` and `plan` say more here.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reading: Option<ReadingTotals>,
}

/// What was found in all the files of a result.
#[derive(Serialize, JsonSchema)]
struct ReadingTotals {
    /// The viewers whom the server turned away. They are not among the requests.
    #[serde(default)]
    refused: u64,
}

impl Saved {
    /// Reads a result that this or any earlier release saved.
    pub fn from_json(json: &str) -> Result<Self, Message> {
        #[derive(Deserialize)]
        struct Version {
            schema: u32,
        }
        let malformed = |cause: serde_json::Error| {
            message!("not a result saved by tisp ({cause}); save one with ", setting("json"))
        };
        let Version { schema } = serde_json::from_str(json).map_err(malformed)?;
        if schema > SCHEMA {
            return Err(message!(
                "its schema is {schema}, and this tisp reads up to {SCHEMA}; upgrade tisp"
            ));
        }
        // Quoting fails if another program has given a plain float needless digits.
        serde_json::from_str(&with_long_numbers_quoted(json))
            .or_else(|_| serde_json::from_str(json))
            .map_err(malformed)
    }

    /// The text of the file.
    pub fn to_json(&self) -> String {
        let has_whole_reading = matches!(self.body, Body::Stats(_) | Body::Plan(_));
        let refused = self.body.refused().filter(|_| !has_whole_reading);
        let reading = refused.map(|refused| ReadingTotals { refused });
        let written = Written { saved: self, doubts: self.body.doubts(), reading };
        serde_json::to_string_pretty(&written).expect("all keys are text") + "\n"
    }

    /// The JSON Schema of that text.
    pub fn json_schema() -> String {
        format!("{:#}\n", schemars::schema_for!(Written<'_>).as_value())
    }
}

/// A decimal as a JSON number with all its digits.
pub mod all_digits {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
    use serde_json::value::RawValue;
    use tisp_core::Decimal;

    pub fn serialize<S: Serializer>(number: &Decimal, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(number.to_string()).map_err(ser::Error::custom)?.serialize(serializer)
    }

    /// The number must have been put in quotes, as [`super::with_long_numbers_quoted`] does.
    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Decimal, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

/// `json` with quotes around the numbers that only an [`Amount::Long`] holds exactly. The parser
/// would round them to floats.
fn with_long_numbers_quoted(json: &str) -> String {
    let mut quoted = String::with_capacity(json.len());
    let (mut is_in_string, mut is_escaped) = (false, false);
    let is_numeric = |c: char| matches!(c, '0'..='9' | '.' | '-' | '+' | 'e' | 'E');
    // Each token is a number, perhaps empty, and the one character that ends it.
    for token in json.split_inclusive(|c| !is_numeric(c)) {
        let (number, end) = token.split_at(token.find(|c| !is_numeric(c)).unwrap_or(token.len()));
        if !is_in_string && is_long_amount(number) {
            quoted.extend(["\"", number, "\"", end]);
        } else {
            quoted += token;
        }
        let is_end_escaped = is_escaped && number.is_empty();
        if end == "\"" && !is_end_escaped {
            is_in_string = !is_in_string;
        }
        is_escaped = end == "\\" && !is_end_escaped;
    }
    quoted
}

fn is_long_amount(number: &str) -> bool {
    number.len() > 16
        && !number.contains(['e', 'E', '-'])
        && matches!(number.parse().map(Amount::exactly), Ok(Amount::Long(_)))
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
