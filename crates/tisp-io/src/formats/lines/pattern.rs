//! The pattern language for logs of lines, which is nginx's `log_format`.
//!
//! A pattern is text with `$name` for each field. A field runs up to the text that follows it in the
//! pattern, and nothing is tried twice, so matching takes one pass over the line.

use memchr::memchr_iter;

use crate::{
    input::find_near,
    values::{is_address, is_date},
};

/// The name of a field that is no column.
const UNNAMED: &str = "_";

pub struct Pattern {
    /// The text before the first field.
    opening: String,
    fields: Vec<Field>,
    /// The columns, in the order in which [`split`](Self::split) gives their cells.
    pub names: Vec<String>,
}

struct Field {
    kind: Kind,
    is_column: bool,
    /// The text between it and the next field.
    then: String,
}

/// What a field's name says of its values. It keeps a pattern from matching other logs' lines.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// Anything, but only one word at the end of a pattern.
    Text,
    /// Anything, and the rest of the line at the end of a pattern.
    Prose,
    /// A client's address or name, or a list of addresses.
    Client,
    Host,
    Date,
    Time,
    Status,
    Count,
    /// `GET /path HTTP/1.1`, which gives the two columns `method` and `path`.
    Request,
}

impl Kind {
    fn of(name: &str) -> Self {
        match name {
            "message" | "msg" | "rest" | "http_user_agent" => Self::Prose,
            "address" | "remote_addr" | "http_x_forwarded_for" => Self::Client,
            "host" => Self::Host,
            "date" => Self::Date,
            "time" | "start_time" | "end_time" | "time_local" | "time_iso8601" => Self::Time,
            "status" => Self::Status,
            "bytes" | "bytes_sent" | "body_bytes_sent" | "total_ms" | "server_port" => Self::Count,
            "request" => Self::Request,
            _ => Self::Text,
        }
    }

    fn fits(self, value: &str) -> bool {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        match self {
            Self::Text | Self::Prose | Self::Request => true,
            Self::Client if value.bytes().any(|byte| matches!(byte, b' ' | b':')) => {
                is_address(value) || value == "unix:"
            }
            // A host name or a hash, but not the month with which syslog begins a line.
            Self::Client => value.len() != 3 && !value.starts_with('<'),
            Self::Host => !value.contains(' ') && !value.ends_with(['|', ':']),
            Self::Date => is_date(value),
            Self::Time => value.starts_with(|c: char| c.is_ascii_digit()),
            Self::Status => value.len() <= 3 && is_digits(value.trim_start_matches('-')),
            Self::Count => is_digits(value.trim_start_matches(['-', '+'])),
        }
    }
}

impl Pattern {
    /// The error says what is wrong with `text`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let (opening, variables) = variables_in(text.trim())?;
        let mut pattern = Self { opening, fields: Vec::new(), names: Vec::new() };
        for (name, then) in variables {
            let kind = Kind::of(name);
            let columns = if kind == Kind::Request { &["method", "path"][..] } else { &[name] };
            let is_new = |column: &&str| pattern.names.iter().all(|known| known != column);
            let is_column = name != UNNAMED && columns.iter().all(is_new);
            if is_column {
                pattern.names.extend(columns.iter().map(|&column| column.into()));
            }
            pattern.fields.push(Field { kind, is_column, then });
        }
        if pattern.names.is_empty() {
            return Err("it names no field; write each as $name, or as Apache's %h");
        }
        Ok(pattern)
    }

    /// Replaces `cells` with those of `line`, and gives what follows them. If the line does not
    /// match, the error is the part of it from which it does not.
    pub fn split<'a>(&self, line: &'a str, cells: &mut Vec<&'a str>) -> Result<&'a str, &'a str> {
        cells.clear();
        if !begins_with(line.as_bytes(), self.opening.as_bytes()) {
            return Err(line);
        }
        let mut rest = &line[self.opening.len()..];
        for field in &self.fields {
            let (value, after) = rest.split_at(field.length_in(rest).ok_or(rest)?);
            if !field.kind.fits(value) {
                return Err(rest);
            }
            rest = &after[field.then.len()..];
            if field.then.ends_with(' ') {
                rest = rest.trim_ascii_start();
            }
            match field.kind {
                _ if !field.is_column => {}
                Kind::Request => cells.extend(method_and_path(value)),
                _ => cells.push(value),
            }
        }
        Ok(rest)
    }
}

impl Field {
    /// The length of its value, which `text` begins with and `then` follows.
    fn length_in(&self, text: &str) -> Option<usize> {
        let bytes = text.as_bytes();
        let Some((&first, others)) = self.then.as_bytes().split_first() else {
            let is_phrase = matches!(self.kind, Kind::Prose | Kind::Request);
            let ends = |&at: &usize| !is_phrase && !self.continues_past(bytes, at);
            return Some(memchr_iter(b' ', bytes).find(ends).unwrap_or(text.len()));
        };
        let mut at = 0;
        loop {
            at += find_near(first, &bytes[at..])?;
            let is_end = begins_with(&bytes[at + 1..], others)
                && match first {
                    b'"' => is_unescaped(bytes, at) && (!others.is_empty() || ends_word(bytes, at)),
                    b' ' => !self.continues_past(bytes, at),
                    _ => true,
                };
            if is_end {
                return Some(at);
            }
            at += 1;
        }
    }

    /// Whether the space at `at` is inside the value: in a list, or before a zone such as `+0100`.
    #[inline(always)]
    fn continues_past(&self, bytes: &[u8], at: usize) -> bool {
        let (before, after) = bytes.split_at(at);
        match (self.kind, after) {
            (Kind::Client, _) => before.last() == Some(&b','),
            (Kind::Time, [_, b'+' | b'-', zone @ ..]) => {
                zone.iter().take_while(|byte| byte.is_ascii_digit()).count() == 4
            }
            (Kind::Request, _) => {
                let is_method = before.iter().all(u8::is_ascii_uppercase);
                (is_method && !before.is_empty()) || after.starts_with(b" HTTP/")
            }
            _ => false,
        }
    }
}

/// `starts_with` calls the C library, which costs more than comparing the few bytes of a pattern.
#[inline]
fn begins_with(bytes: &[u8], start: &[u8]) -> bool {
    match (start, bytes) {
        ([], _) => true,
        ([one], [first, ..]) => one == first,
        ([one, two], [first, second, ..]) => (one, two) == (first, second),
        _ => bytes.starts_with(start),
    }
}

/// Whether the quote at `at` is not Apache's `\"`.
pub fn is_unescaped(bytes: &[u8], at: usize) -> bool {
    bytes[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 0
}

/// Whether a space or nothing follows `at`. Icecast leaves quotes in a user agent as they are.
pub fn ends_word(bytes: &[u8], at: usize) -> bool {
    bytes.get(at + 1).is_none_or(|&next| next == b' ')
}

fn method_and_path(request: &str) -> [&str; 2] {
    let bytes = request.as_bytes();
    let (Some(first), Some(last)) =
        (find_near(b' ', bytes), bytes.iter().rposition(|&byte| byte == b' '))
    else {
        return escaped_method_and_path(request);
    };
    let has_protocol = first < last && bytes[last + 1..].starts_with(b"HTTP");
    [&request[..first], &request[first + 1..if has_protocol { last } else { bytes.len() }]]
}

/// icecast-kh escapes the whole request.
fn escaped_method_and_path(request: &str) -> [&str; 2] {
    let (method, target) = request.split_once("%20").unwrap_or((request, ""));
    let path = target.rsplit_once("%20").filter(|(_, protocol)| protocol.starts_with("HTTP"));
    [method, path.map_or(target, |(path, _)| path)]
}

/// The name of each field, with the text that follows it.
type Variables<'a> = Vec<(&'a str, String)>;

/// The text before the first field, and the fields.
fn variables_in(text: &str) -> Result<(String, Variables<'_>), &'static str> {
    let mut pieces = text.split('$');
    let (opening, mut variables) = (pieces.next().unwrap_or_default(), Variables::new());
    for piece in pieces {
        let (name, then) = match piece.strip_prefix('{') {
            Some(braced) => braced.split_once('}').ok_or("a ${ has no closing }")?,
            None => piece.split_at(
                piece.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(piece.len()),
            ),
        };
        if name.is_empty() {
            return Err("a $ has no name after it");
        }
        match variables.last_mut() {
            // Nothing tells `$host$request_uri` apart, so it is one field, named after its URL.
            Some((joined, between)) if between.is_empty() => {
                *joined = if name.contains("uri") { name } else { joined };
                *between = then.into();
            }
            _ => variables.push((name, then.into())),
        }
    }
    Ok((opening.into(), variables))
}
