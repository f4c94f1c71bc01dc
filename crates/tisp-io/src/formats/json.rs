//! JSON Lines and JSON arrays, of flat objects or of objects with `segments`.

use std::{borrow::Cow, fmt};

use serde::{
    Deserialize, Deserializer,
    de::{self, MapAccess, Visitor},
};
use serde_json::value::RawValue;

use super::Parser;
use crate::{
    collect::Collector,
    error::{Fault, Place, Result, quoted},
    input::Lines,
    limits::{self, MAX_COLUMNS},
    table::{Cells, Columns, Table},
    values::trim,
};

const SEGMENTS: &str = "segments";
/// What the two ends of each segment are called in messages.
const SEGMENT_COLUMNS: [&str; 2] = ["segment start", "segment end"];

pub struct Json {
    table: Table,
    /// The keys that the table's columns were chosen from.
    keys: Option<Vec<String>>,
    is_in_array: bool,
}

impl Json {
    pub fn new(sink: &Collector) -> Result<Self> {
        Ok(Self { table: Table::new(sink)?, keys: None, is_in_array: false })
    }

    fn object(&mut self, place: Place, object: Object<'_>, sink: &mut Collector) -> Result<()> {
        let Object(mut fields) = object;
        let nested = fields.iter().position(|(key, value)| {
            key.eq_ignore_ascii_case(SEGMENTS) && value.get().starts_with('[')
        });
        let segments = nested.map(|index| fields.remove(index).1);
        let mut keys: Vec<&str> = fields.iter().map(|(key, _)| &**key).collect();
        if segments.is_some() {
            keys.extend(SEGMENT_COLUMNS);
        }
        if self.keys.as_ref().is_none_or(|known| *known != keys) {
            let mut options = Cow::Borrowed(&sink.options);
            if segments.is_some() {
                let options = options.to_mut();
                [options.start, options.end] = SEGMENT_COLUMNS.map(|name| Some(name.into()));
                options.duration = None;
            }
            let columns = Columns::resolve(&keys, &options).map_err(|fault| match self.keys {
                None => fault,
                Some(_) => Fault::row("missing key", fault.to_string()),
            })?;
            self.table.set_columns(columns, sink)?;
            self.keys = Some(keys.iter().map(|&key| key.into()).collect());
        }
        let cell = |index: usize| fields.get(index).map_or("".into(), |(_, value)| text(value));
        let mut cells = Cells::new(place, self.table.columns(), cell);
        cells.spans = segments.map(spans).transpose()?;
        self.table.push(cells, sink)
    }

    /// Passes over what stands between objects.
    fn pass_punctuation(&mut self, lines: &mut Lines<'_>) {
        let rest = lines.rest();
        let after = rest.trim_start_matches(|c: char| {
            match c {
                '[' if !self.is_in_array => self.is_in_array = true,
                ']' if self.is_in_array => self.is_in_array = false,
                _ => return c.is_whitespace() || matches!(c, ',' | '\u{feff}' | '\u{1e}'),
            }
            true
        });
        lines.pass(rest.len() - after.len());
    }
}

impl Parser for Json {
    fn parse(&mut self, lines: &mut Lines<'_>, sink: &mut Collector) -> Result<()> {
        // A number that is cut off, such as `1e`, would look like a syntax error.
        let in_number =
            |c: char| !lines.at_end() && matches!(c, '0'..='9' | '.' | 'e' | 'E' | '+' | '-');
        let unsettled_bytes = lines.rest().len() - lines.rest().trim_end_matches(in_number).len();
        loop {
            self.pass_punctuation(lines);
            let (place, rest) = (lines.place(), lines.rest());
            let mut objects = serde_json::Deserializer::from_str(
                &rest[..rest.len().saturating_sub(unsettled_bytes)],
            )
            .into_iter();
            let outcome = match objects.next() {
                None => break,
                Some(Ok(object)) => {
                    lines.pass(objects.byte_offset());
                    self.object(place, object, sink)
                }
                Some(Err(error)) if error.is_eof() && !lines.at_end() => break,
                Some(Err(error)) if self.is_in_array => {
                    Err(Fault::file(syntax_problem(&error, rest)))
                }
                Some(Err(error)) => match lines.next() {
                    Some(_) => Err(Fault::row("not JSON", syntax_problem(&error, rest))),
                    None => break,
                },
            };
            sink.tolerate(place, outcome)?;
        }
        self.table.report(sink);
        Ok(())
    }

    fn finish(&mut self, sink: &mut Collector) -> Result<()> {
        if self.is_in_array {
            return Err(Fault::file("the JSON array has no closing `]`, so the file is cut short"));
        }
        self.table.finish(sink)
    }
}

fn syntax_problem(error: &serde_json::Error, text: &str) -> String {
    // serde_json counts lines from the start of the object, which would mislead.
    let message = error.to_string();
    let problem = message
        .split(" at line ")
        .next()
        .filter(|_| text.starts_with('{'))
        .unwrap_or("expected `{`");
    format!(
        "{} is not a valid JSON object: {problem}",
        quoted(text.lines().next().unwrap_or_default())
    )
}

/// A value as a CSV cell would hold it. Numbers keep their digits.
fn text(value: &RawValue) -> Cow<'_, str> {
    match value.get() {
        "null" => "".into(),
        raw if !raw.starts_with('"') => raw.into(),
        raw if !raw.contains('\\') => trim(&raw[1..raw.len() - 1]).into(),
        raw => serde_json::from_str::<String>(raw)
            .map_or(raw.into(), |text| trim(&text).to_owned().into()),
    }
}

fn spans(segments: &RawValue) -> Result<Vec<[Cow<'_, str>; 2]>> {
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
struct Object<'a>(Vec<(Cow<'a, str>, &'a RawValue)>);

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
