//! Splits text into records and fields.
//!
//! The `csv` crate reads on to the end of the file after an unclosed quote, without a word, and
//! takes no space before a quote. Logs have both.

use std::borrow::Cow;

use memchr::{memchr, memchr3};

use crate::{
    error::{Fault, Result},
    input::{Lines, find_near},
    limits::MAX_COLUMNS,
    values::trim,
};

/// Runs of white space, as a separator.
pub const SPACES: u8 = b' ';

/// Takes the next record into `fields`, trimmed. False if it has not all arrived.
///
/// After a fault in the row, `lines` is past its first line.
pub fn split<'a>(
    lines: &mut Lines<'a>,
    separator: u8,
    fields: &mut Vec<Cow<'a, str>>,
) -> Result<bool> {
    fields.clear();
    let mut after = lines.clone();
    let Some((_, line)) = after.next() else { return Ok(false) };
    if separator == SPACES {
        split_at_spaces(line, fields);
    } else if find_near([b'"'], line.as_bytes(), 0).is_none() {
        let mut start = 0;
        while fields.len() < MAX_COLUMNS
            && let Some(end) = find_near([separator], line.as_bytes(), start)
        {
            fields.push(trim(&line[start..end]).into());
            start = end + 1;
        }
        fields.push(trim(&line[start..]).into());
    } else {
        match split_quoted(lines.rest(), separator, fields) {
            Some(length) if length < lines.rest().len() || lines.at_end() => {
                after = lines.clone();
                after.pass(length);
                after.next();
            }
            _ if !lines.at_end() => return Ok(false),
            _ => {
                *lines = after;
                return Err(Fault::row("unclosed quote", "a quote opens here and never closes"));
            }
        }
    }
    if fields.len() > MAX_COLUMNS {
        return Err(Fault::file(format!(
            "the row has more than {MAX_COLUMNS} fields, which is the limit"
        )));
    }
    *lines = after;
    Ok(true)
}

/// Appends the words of `line`. A phrase in quotes is one, as R and some servers write them.
pub fn split_at_spaces<'a>(line: &'a str, fields: &mut Vec<Cow<'a, str>>) {
    let mut rest = line.trim_start();
    let mut may_close = true;
    while !rest.is_empty() && fields.len() <= MAX_COLUMNS {
        let opens = may_close && rest.starts_with('"');
        let close = opens.then(|| closing_quote(rest.as_bytes(), 0)).flatten();
        may_close &= !opens || close.is_some();
        let word_end = rest.find(char::is_whitespace).unwrap_or(rest.len());
        let end = match close
            .filter(|close| rest[close + 1..].chars().next().is_none_or(char::is_whitespace))
        {
            Some(close) => {
                fields.push(unescaped(trim(&rest[1..close])));
                close + 1
            }
            None => {
                fields.push(trim(&rest[..word_end]).into());
                word_end
            }
        };
        rest = rest[end..].trim_start();
    }
}

fn unescaped(inside: &str) -> Cow<'_, str> {
    if inside.contains('"') { inside.replace("\"\"", "\"").into() } else { inside.into() }
}

/// The length of the record without its line end, or `None` if a quote is still open.
fn split_quoted<'a>(text: &'a str, separator: u8, fields: &mut Vec<Cow<'a, str>>) -> Option<usize> {
    let bytes = text.as_bytes();
    let after_spaces =
        |from: usize| from + bytes[from..].iter().take_while(|&&byte| byte == b' ').count();
    let ends_field =
        |at: usize| bytes.get(at).is_none_or(|byte| [separator, b'\n', b'\r'].contains(byte));
    let mut start = 0;
    loop {
        let open = after_spaces(start);
        let close =
            if bytes.get(open) == Some(&b'"') { Some(closing_quote(bytes, open)?) } else { None };
        // Quotes around only a part of a field, as in `"Weird" Al`, are ordinary characters.
        let end = if let Some(close) = close.filter(|close| ends_field(after_spaces(close + 1))) {
            fields.push(unescaped(trim(&text[open + 1..close])));
            after_spaces(close + 1)
        } else {
            let end = memchr3(separator, b'\n', b'\r', &bytes[start..])
                .map_or(bytes.len(), |at| start + at);
            fields.push(trim(&text[start..end]).into());
            end
        };
        if bytes.get(end) != Some(&separator) || fields.len() > MAX_COLUMNS {
            return Some(end);
        }
        start = end + 1;
    }
}

fn closing_quote(bytes: &[u8], open: usize) -> Option<usize> {
    let mut from = open + 1;
    loop {
        let quote = from + memchr(b'"', &bytes[from..])?;
        if bytes.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}
