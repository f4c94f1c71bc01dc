//! JSON Lines and JSON arrays of objects, which may lie inside a wrapper.

mod keys;
mod object;

use serde_json::value::RawValue;

use self::{
    keys::{Headers, is_usable},
    object::{Field, Object, add_nested, arrays_of_objects},
};
use super::Parser;
use crate::{
    ReadOptions,
    collect::Collector,
    error::{Fault, NOT_JSON, Result, quoted},
    input::Lines,
    table::Table,
};

#[derive(Clone, Default)]
pub struct Json {
    headers: Headers,
    is_in_array: bool,
    has_object: bool,
    /// The path to the rows, if the objects are wrappers.
    rows_key: Option<String>,
}

/// An object's fields, with the nested ones after the outermost.
struct Row<'a> {
    fields: Vec<Field<'a>>,
    outermost_count: usize,
    segments: Option<&'a RawValue>,
}

impl<'a> Row<'a> {
    fn new(Object(mut fields): Object<'a>) -> Self {
        let nested = fields.iter().position(|(key, value)| {
            key.eq_ignore_ascii_case(object::SEGMENTS) && value.get().starts_with('[')
        });
        let segments = nested.map(|index| fields.remove(index).1);
        let outermost_count = fields.len();
        add_nested(&mut fields);
        Self { fields, outermost_count, segments }
    }

    fn is_only_tables(&self) -> bool {
        let is_table = |(_, value): &Field<'_>| value.get().starts_with('[');
        self.segments.is_none() && !self.fields.is_empty() && self.fields.iter().all(is_table)
    }

    /// The key of the array that holds the rows, if this first object only wraps them.
    fn rows_key(&self, is_alone: bool, options: &ReadOptions) -> Result<Option<String>> {
        let is_row = |row: &Row<'_>| is_usable(row, options);
        if self.segments.is_some() || (!is_alone && is_row(self)) {
            return Ok(None);
        }
        let arrays = arrays_of_objects(&self.fields);
        let starts_with_row = |array: &RawValue| {
            let first = serde_json::Deserializer::from_str(&array.get()[1..]).into_iter().next();
            first.and_then(Result::ok).is_some_and(|object| is_row(&Row::new(object)))
        };
        let tables: Vec<_> = arrays.iter().filter(|(_, array)| starts_with_row(array)).collect();
        match (&tables[..], &arrays[..]) {
            ([(key, _)], _) => Ok(Some(key.to_string())),
            // Its rows then say what they lack.
            ([], [(key, _)]) if is_alone && !is_row(self) => Ok(Some(key.to_string())),
            ([(first, _), (second, _), ..], _) => Err(Fault::file(format!(
                "both {} and {} hold rows; pass on one of them, as `jq .KEY` does",
                quoted(first),
                quoted(second)
            ))),
            _ => Ok(None),
        }
    }
}

impl Json {
    /// `at` is where the object begins.
    fn object(
        &mut self,
        row: &Row<'_>,
        at: Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        if self.is_in_array && row.is_only_tables() {
            // A backup has an object for each table of a database.
            self.rows_key = row.rows_key(false, &sink.options)?;
            let outcome = if self.rows_key.is_some() {
                self.wrapped_rows(row, at, table, sink)
            } else {
                Ok(())
            };
            sink.reading.count_merges(
                "other tables, passed over",
                usize::from(self.rows_key.take().is_none()),
            );
            return outcome;
        }
        self.wrapped_rows(row, at, table, sink)
    }

    /// Passes on the rows that `row` wraps, or else `row` itself.
    fn wrapped_rows(
        &mut self,
        row: &Row<'_>,
        mut at: Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let Some(key) = &self.rows_key else {
            return self.headers.push(at.place(), row, table, sink);
        };
        let array = row.fields.iter().find(|(name, _)| name == key);
        let elements = array.and_then(|(_, array)| serde_json::from_str(array.get()).ok());
        let elements: Vec<&RawValue> = elements.ok_or_else(|| {
            Fault::row(
                "missing key",
                format!("this object has no array {}, as the first has", quoted(key)),
            )
        })?;
        if sink.reading.columns.is_empty() {
            sink.reading.columns.push(("rows", key.clone()));
        }
        for element in elements.iter().map(|element| element.get()) {
            at.pass(element.as_ptr().addr() - at.rest().as_ptr().addr());
            let outcome = match serde_json::from_str(element) {
                Ok(object) => self.headers.push(at.place(), &Row::new(object), table, sink),
                Err(error) => Err(Fault::row(NOT_JSON, syntax_problem(&error, element))),
            };
            sink.tolerate(at.place(), outcome)?;
        }
        Ok(())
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
    fn parse(
        &mut self,
        lines: &mut Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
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
                    let row = Row::new(object);
                    if !self.has_object
                        && !self.is_in_array
                        && !arrays_of_objects(&row.fields).is_empty()
                    {
                        let is_alone = rest[objects.byte_offset()..].trim_start().is_empty();
                        if is_alone && !lines.at_end() {
                            break;
                        }
                        self.rows_key = row
                            .rows_key(is_alone, &sink.options)
                            .map_err(|fault| fault.at(place))?;
                    }
                    self.has_object = true;
                    let at = lines.clone();
                    lines.pass(objects.byte_offset());
                    self.object(&row, at, table, sink)
                }
                Some(Err(error)) if error.is_eof() && !lines.at_end() => break,
                Some(Err(error)) if self.is_in_array => {
                    Err(Fault::file(syntax_problem(&error, rest)))
                }
                Some(Err(error)) => match lines.next() {
                    Some(_) => Err(Fault::row(NOT_JSON, syntax_problem(&error, rest))),
                    None => break,
                },
            };
            sink.tolerate(place, outcome)?;
        }
        Ok(())
    }

    fn fork(&self) -> Option<Box<dyn Parser>> {
        let is_among_rows = self.has_object && !self.is_in_array && self.rows_key.is_none();
        is_among_rows.then(|| Box::new(self.clone()) as _)
    }

    fn finish(&mut self, _: &mut Table, _: &mut Collector) -> Result<()> {
        if self.is_in_array {
            return Err(Fault::file("the JSON array has no closing `]`, so the file is cut short"));
        }
        Ok(())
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
