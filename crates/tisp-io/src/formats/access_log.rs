//! The access logs of nginx, Apache, Icecast and nginx-rtmp, which share their first fields.

use std::{borrow::Cow, sync::Arc};

use memchr::{memchr, memchr_iter};

use tisp_core::{message, setting};

use super::Parser;
use crate::{
    collect::Collector,
    error::{Fault, Place, Result},
    input::Lines,
    table::{Columns, Table, is_segment, products},
    values::trim,
};

/// The columns. `seconds` is the time connected, and the extras follow the user agent.
const NAMES: [&str; 14] = [
    "address", "user", "time", "method", "path", "status", "bytes", "referer", "agent", "seconds",
    "extra1", "extra2", "extra3", "extra4",
];
const METHOD: usize = 3;
const PATH: usize = 4;
const BYTES: usize = 6;
const SECONDS: usize = 9;
const FIRST_EXTRA: usize = 10;
/// No stream of sound is slower.
const MIN_LISTENING_BYTES_PER_SECOND: u64 = 250;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Server {
    Web,
    Icecast,
    Rtmp,
}

#[derive(Default)]
pub struct AccessLog {
    /// Who wrote the HTTP lines. The first of them shows it.
    http_server: Option<Server>,
    /// By server, once it has been met.
    columns: [Option<Arc<Columns>>; 3],
    current: Option<Server>,
    /// Icecast's long connections, and those of them too slow to be listeners.
    long_connections: u64,
    slow_connections: u64,
}

impl Parser for AccessLog {
    fn parse(
        &mut self,
        lines: &mut Lines<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        super::each_line(lines, sink, |place, line, sink| self.line(place, line, table, sink))?;
        table.report(sink);
        Ok(())
    }

    fn finish(&mut self, table: &mut Table, sink: &mut Collector) -> Result<()> {
        let is_implausible = self.slow_connections * 2 > self.long_connections;
        if is_implausible && !table.columns().are_hits && sink.options.duration.is_none() {
            return Err(Fault::file(message!(
                "the log has no media segments, and the number that ends each line is too large \
                 for Icecast's seconds; if it is a length, pass ",
                setting("duration").to("extra1"),
                " with its ",
                setting("time_unit")
            )));
        }
        Ok(())
    }
}

impl AccessLog {
    fn line(
        &mut self,
        place: Place,
        line: &str,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let mut fields = [""; NAMES.len()];
        let Some(shape) = split(line, &mut fields) else { return self.unreadable(line, sink) };
        let server =
            if shape == Server::Rtmp { shape } else { *self.http_server.get_or_insert(shape) };
        if self.current.replace(server) != Some(server) {
            self.choose_columns(server, table, sink)?;
        }
        let cell =
            |index: usize| Cow::Borrowed(if fields[index] == "-" { "" } else { fields[index] });
        let is_kept = table.push(place, &cell, sink)?;
        if server == Server::Icecast
            && is_kept
            && let (Ok(bytes), Ok(seconds @ 60..)) =
                (fields[BYTES].parse::<u64>(), fields[SECONDS].parse::<u64>())
        {
            self.long_connections += 1;
            self.slow_connections += u64::from(bytes / seconds < MIN_LISTENING_BYTES_PER_SECOND);
        }
        Ok(())
    }

    fn choose_columns(
        &mut self,
        server: Server,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        if let Some(columns) = &self.columns[server as usize] {
            table.return_to_columns(columns);
            return Ok(());
        }
        let of = |product| Columns::of_product(&NAMES, &sink.options, Some(product));
        let columns = Arc::new(match server {
            Server::Web => of(&products::WEB_SERVER)?,
            // Apache may end its lines with a number too, which the first media segment shows.
            Server::Icecast => of(&products::ICECAST)?.or_hits(of(&products::WEB_SERVER)),
            Server::Rtmp => of(&products::RTMP)?,
        });
        table.set_columns(&columns, sink)?;
        self.columns[server as usize] = Some(columns);
        Ok(())
    }

    /// Counts junk, and refuses what is left of a viewing's line.
    fn unreadable(&self, line: &str, sink: &mut Collector) -> Result<()> {
        sink.row_count += 1;
        let target = line.split_once("\"GET ").and_then(|(_, rest)| rest.split([' ', '"']).next());
        let is_listener = self.http_server == Some(Server::Icecast) && line.contains("\" 200 ");
        if target.is_some_and(|target| is_listener || is_segment(target)) || line.contains("] PLAY")
        {
            let message = "this line is about a viewing, but is cut short or has another layout";
            return Err(Fault::row("broken line", message));
        }
        sink.reading.count_skip("not a line of an access log");
        Ok(())
    }
}

pub fn is_line(line: &str) -> bool {
    let before_time = line.split('[').next().unwrap_or_default();
    !before_time.contains(['\t', '"', ';', '#', '{'])
        && !before_time.replace(", ", " ").contains(',')
        && split(line, &mut [""; NAMES.len()]).is_some()
}

/// Fills `fields`, and says which server writes such a line.
fn split<'a>(line: &'a str, fields: &mut [&'a str; NAMES.len()]) -> Option<Server> {
    // A prefix such as syslog's `nginx[12]:` has brackets too.
    let open = memchr_iter(b'[', line.as_bytes()).find(|&at| line[..at].ends_with(' '))?;
    let (time, rest) = until(&line[open + 1..], b']')?;
    if time.len() < 16 || !time.as_bytes()[0].is_ascii_digit() {
        return None;
    }
    let words = line[..open].split_ascii_whitespace();
    fields[0] = words.clone().find(|word| is_address(word)).or_else(|| words.clone().next())?;
    (fields[1], fields[2]) = (words.skip(1).last().unwrap_or_default(), time);

    let mut rest = Fields(rest);
    if rest.0.trim_ascii_start().starts_with(['P', 'N']) {
        let [command, _app, name, _arguments, _, _received, sent, page, player] =
            [(); 9].map(|()| rest.next());
        fields[METHOD..SECONDS].copy_from_slice(&[command?, name?, "", sent?, page?, player?]);
        fields[SECONDS] = until(rest.0.trim_ascii_start().strip_prefix('(')?, b')')?.0;
        return Some(Server::Rtmp);
    }
    if !rest.0.trim_ascii_start().starts_with('"') {
        return None;
    }
    let request = rest.next()?;
    let (method, target) = until(request, b' ').unwrap_or((request, ""));
    fields[METHOD] = method;
    fields[PATH] = target
        .rsplit_once(' ')
        .filter(|(_, last)| last.contains('/'))
        .map_or(target, |(path, _)| path);
    fields[PATH + 1] = rest.next().filter(|status| status.len() <= 3)?;
    fields[BYTES] = rest.next()?;
    for index in (BYTES + 1..SECONDS).chain(FIRST_EXTRA..NAMES.len()) {
        let Some(field) = rest.next() else { break };
        fields[index] = field;
    }
    let extra = fields[FIRST_EXTRA];
    let is_whole = !extra.is_empty() && extra.bytes().all(|byte| byte.is_ascii_digit());
    if is_whole && fields[FIRST_EXTRA + 1].is_empty() && !line.ends_with('"') {
        fields[SECONDS] = extra;
        return Some(Server::Icecast);
    }
    Some(Server::Web)
}

fn until(text: &str, end: u8) -> Option<(&str, &str)> {
    memchr(end, text.as_bytes()).map(|at| (&text[..at], &text[at + 1..]))
}

fn is_address(word: &str) -> bool {
    let (mut points, mut colons) = (0, 0);
    for byte in word.bytes() {
        match byte {
            b'.' => points += 1,
            b':' => colons += 1,
            _ if byte == b',' || byte.is_ascii_hexdigit() => {}
            _ => return false,
        }
    }
    // A time of day has two colons as well.
    points == 3 || colons > 2 || word.contains("::")
}

/// Words, or phrases in quotes.
struct Fields<'a>(&'a str);

impl<'a> Iterator for Fields<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let text = self.0.trim_ascii_start();
        let Some(inside) = text.strip_prefix('"') else {
            let length = text.bytes().position(|byte| byte == b' ').unwrap_or(text.len());
            self.0 = &text[length..];
            return Some(&text[..length]).filter(|word| !word.is_empty());
        };
        // Apache writes a quote in a phrase as `\"`, and Icecast as it is.
        let bytes = inside.as_bytes();
        let closes = |&at: &usize| {
            let backslashes = bytes[..at].iter().rev().take_while(|&&byte| byte == b'\\').count();
            backslashes % 2 == 0 && bytes.get(at + 1).is_none_or(|&next| next == b' ')
        };
        let close = memchr_iter(b'"', bytes).find(closes)?;
        self.0 = &inside[close + 1..];
        Some(trim(&inside[..close]))
    }
}
