//! One JSON object as a row: its keys, its nested keys and its values.

use std::{borrow::Cow, fmt};

use serde::{
    Deserialize, Deserializer,
    de::{self, MapAccess, Visitor},
};
use serde_json::value::RawValue;

use crate::{
    error::{Fault, Result, quoted},
    limits::{self, MAX_COLUMNS},
    values::trim,
};

pub const SEGMENTS: &str = "segments";
/// Objects nested deeper than this are values.
const MAX_DEPTH: usize = 8;

pub type Field<'a> = (Cow<'a, str>, &'a RawValue);

/// Appends the fields of the objects among `fields`, with keys such as `verb.id`.
pub fn add_nested(fields: &mut Vec<Field<'_>>) {
    let mut level = 0..fields.len();
    for _ in 0..MAX_DEPTH {
        let next_level = fields.len();
        for index in level {
            let value = fields[index].1.get();
            // A long key would be repeated for each key below it.
            if value.starts_with('{')
                && fields[index].0.len() < 1000
                && let Ok(Object(inner)) = serde_json::from_str(value)
                && fields.len() + inner.len() <= MAX_COLUMNS
            {
                for (key, value) in inner {
                    fields.push((format!("{}.{key}", fields[index].0).into(), value));
                }
            }
        }
        level = next_level..fields.len();
    }
}

/// The fields that hold arrays of objects, which may be the rows.
pub fn arrays_of_objects<'a, 'b>(fields: &'b [Field<'a>]) -> Vec<&'b Field<'a>> {
    let holds_objects = |(key, value): &&Field<'_>| {
        let inside = value.get().strip_prefix('[');
        inside.is_some_and(|inside| inside.trim_start().starts_with('{'))
            && !key.eq_ignore_ascii_case(SEGMENTS)
    };
    fields.iter().filter(holds_objects).collect()
}

/// A value as a CSV cell would hold it. Numbers keep their digits.
pub fn text(value: &RawValue) -> Cow<'_, str> {
    match value.get() {
        "null" => "".into(),
        // Some servers write each header of a request as a list.
        raw if raw.starts_with("[\"") => {
            serde_json::from_str::<[&RawValue; 1]>(raw).map_or(raw.into(), |[only]| text(only))
        }
        raw if !raw.starts_with('"') => raw.into(),
        raw if !raw.contains('\\') => trim(&raw[1..raw.len() - 1]).into(),
        raw => serde_json::from_str::<String>(raw)
            .map_or(raw.into(), |text| trim(&text).to_owned().into()),
    }
}

pub fn spans(segments: &RawValue) -> Result<Vec<[Cow<'_, str>; 2]>> {
    #[derive(Deserialize)]
    struct Span<'a> {
        #[serde(borrow)]
        start: &'a RawValue,
        #[serde(borrow)]
        end: &'a RawValue,
    }
    // A derived reader takes both `[0, 5]` and `{"start": 0, "end": 5}`.
    let spans: Vec<Span<'_>> = serde_json::from_str(segments.get()).map_err(|_| {
        let message = format!("{} is not a list such as [[0,5],[9,12]]", quoted(segments.get()));
        Fault::row("invalid segments", message).in_column(SEGMENTS)
    })?;
    limits::check_request(spans.len())?;
    Ok(spans.iter().map(|span| [text(span.start), text(span.end)]).collect())
}

/// An object's keys and values, in order and borrowed where they can be.
pub struct Object<'a>(pub Vec<Field<'a>>);

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        #[derive(Deserialize)]
        struct Key<'a>(#[serde(borrow)] Cow<'a, str>);
        while let Some((Key(key), value)) = map.next_entry()? {
            if self.0.len() == MAX_COLUMNS {
                return Err(de::Error::custom(format_args!("more than {MAX_COLUMNS} keys")));
            }
            self.0.push((key, value));
        }
        Ok(self)
    }
}
