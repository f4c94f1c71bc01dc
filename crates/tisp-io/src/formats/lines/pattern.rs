//! The pattern language for logs of lines, which is nginx's `log_format`.
//!
//! A pattern is text with `$name` for each field. A field runs up to the text that follows it in the
//! pattern, and nothing is tried twice, so matching takes one pass over the line.

use crate::{
    input::find_near,
    values::{is_address, is_date},
};

/// The name of a field that is no column.
const UNNAMED: &str = "_";

pub struct Pattern {
    /// The text before the first field.
    opening: Literal,
    fields: Vec<Field>,
    /// The columns, in the order in which [`split`](Self::split) gives their cells.
    pub names: Vec<String>,
}

struct Field {
    kind: Kind,
    is_column: bool,
    /// The text between it and the next field.
    then: Literal,
}

/// Text that stands in each line as it does in the pattern.
struct Literal {
    text: String,
    /// If it fits in a word: its bytes, and a mask for them.
    word: Option<(u64, u64)>,
    /// Whether it ends in a space, which more may follow.
    is_padded: bool,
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

    #[inline(always)]
    fn fits(self, value: &str) -> bool {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        match (self, value.as_bytes()) {
            (Self::Text | Self::Prose | Self::Request, _) => true,
            (Self::Client, bytes) if bytes.iter().any(|byte| matches!(byte, b' ' | b':')) => {
                is_address(value) || value == "unix:"
            }
            // A host name or a hash, but not the month with which syslog begins a line.
            (Self::Client, bytes) => !matches!(bytes, [_, _, _] | [b'<', ..]),
            (Self::Host, _) => !value.contains(' ') && !value.ends_with(['|', ':']),
            (Self::Date, _) => is_date(value),
            (Self::Time, bytes) => bytes.first().is_some_and(u8::is_ascii_digit),
            (Self::Status, _) => value.len() <= 3 && is_digits(value.trim_start_matches('-')),
            (Self::Count, _) => is_digits(value.trim_start_matches(['-', '+'])),
        }
    }
}

impl Pattern {
    /// The error says what is wrong with `text`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let (opening, variables) = variables_in(text.trim())?;
        let mut pattern =
            Self { opening: Literal::new(opening), fields: Vec::new(), names: Vec::new() };
        for (name, then) in variables {
            let kind = Kind::of(name);
            let columns = if kind == Kind::Request { &["method", "path"][..] } else { &[name] };
            let is_new = |column: &&str| pattern.names.iter().all(|known| known != column);
            let is_column = name != UNNAMED && columns.iter().all(is_new);
            if is_column {
                pattern.names.extend(columns.iter().map(|&column| column.into()));
            }
            pattern.fields.push(Field { kind, is_column, then: Literal::new(then) });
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
        if !self.opening.is_at(line.as_bytes(), 0) {
            return Err(line);
        }
        let mut start = self.opening.text.len();
        for field in &self.fields {
            let Some(end) = field.end_in(line.as_bytes(), start) else {
                return Err(&line[start..]);
            };
            let value = &line[start..end];
            if !field.kind.fits(value) {
                return Err(&line[start..]);
            }
            match field.kind {
                _ if !field.is_column => {}
                Kind::Request => cells.extend(method_and_path(value)),
                _ => cells.push(value),
            }
            start = end + field.then.text.len();
            while field.then.is_padded
                && line.as_bytes().get(start).is_some_and(u8::is_ascii_whitespace)
            {
                start += 1;
            }
        }
        Ok(&line[start..])
    }
}

impl Field {
    /// Where in `line` its value ends and `then` follows, if it begins at `start`.
    #[inline(always)]
    fn end_in(&self, line: &[u8], start: usize) -> Option<usize> {
        let Some(first) = self.then.text.bytes().next() else {
            return Some(self.last_end_in(line, start));
        };
        let mut at = start;
        loop {
            at = find_near([first], line, at)?;
            let is_end = self.then.is_at(line, at)
                && match first {
                    b'"' => {
                        is_unescaped(line, at) && (self.then.text.len() > 1 || ends_word(line, at))
                    }
                    b' ' => !self.continues_past(&line[start..], at - start),
                    _ => true,
                };
            if is_end {
                return Some(at);
            }
            at += 1;
        }
    }

    /// The same for the last field of a pattern, if no text follows it.
    fn last_end_in(&self, line: &[u8], start: usize) -> usize {
        let (rest, is_phrase) = (&line[start..], matches!(self.kind, Kind::Prose | Kind::Request));
        let ends = |&at: &usize| !is_phrase && !self.continues_past(rest, at);
        start + memchr::memchr_iter(b' ', rest).find(ends).unwrap_or(rest.len())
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

impl Literal {
    fn new(text: String) -> Self {
        let as_word =
            |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        let mask = [u8::MAX; 8].get(..text.len()).map(as_word);
        let word = mask.map(|mask| (as_word(text.as_bytes()), mask));
        Self { word, is_padded: text.ends_with(' '), text }
    }

    /// `starts_with` calls the C library, which costs more than comparing a word.
    #[inline(always)]
    fn is_at(&self, line: &[u8], at: usize) -> bool {
        match (self.word, line[at..].first_chunk()) {
            (Some((word, mask)), Some(&ahead)) => u64::from_le_bytes(ahead) & mask == word,
            _ => line[at..].starts_with(self.text.as_bytes()),
        }
    }
}

/// Whether the quote at `at` is not Apache's `\"`.
#[inline(always)]
pub fn is_unescaped(bytes: &[u8], at: usize) -> bool {
    bytes[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 0
}

/// Whether a space or nothing follows `at`. Icecast leaves quotes in a user agent as they are.
pub fn ends_word(bytes: &[u8], at: usize) -> bool {
    bytes.get(at + 1).is_none_or(|&next| next == b' ')
}

#[inline(always)]
fn method_and_path(request: &str) -> [&str; 2] {
    let Some(first_space) = find_near([b' '], request.as_bytes(), 0) else {
        return escaped_method_and_path(request);
    };
    let (method, target) = (&request[..first_space], &request[first_space + 1..]);
    let last_space = target.bytes().rposition(|byte| byte == b' ');
    let before_protocol = last_space.filter(|&at| target.as_bytes()[at..].starts_with(b" HTTP"));
    [method, before_protocol.map_or(target, |at| &target[..at])]
}

/// icecast-kh escapes the whole request. A search for three bytes is too slow for all other logs.
#[cold]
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
