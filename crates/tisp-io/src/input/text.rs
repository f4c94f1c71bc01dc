//! Decoded text that has arrived and is not yet parsed.

use std::{collections::VecDeque, io::Read, mem};

use encoding_rs::Encoding;
use memchr::{memchr, memchr_iter, memchr2_iter, memrchr};

use tisp_core::{message, setting};

use super::{Bytes, bytes::CHUNK_BYTES, decode::Decoder, find_near};
use crate::{
    Reading,
    error::{Fault, Place, Result},
    limits::MAX_RECORD_BYTES,
};

/// An unfinished record longer than this is looked at again only once it has doubled, so that
/// the time stays linear.
const LONG_RECORD_BYTES: usize = 1 << 18;

/// A window on the text of an input.
pub struct Text {
    bytes: Bytes,
    decoder: Decoder,
    chunk: Vec<u8>,
    /// Bytes at the start of `chunk` that the decoder left for later.
    carried_bytes: usize,
    pending: String,
    line_number: u64,
    /// Whether what was parsed ends in a carriage return, which a line feed may still follow.
    after_return: bool,
    at_end: bool,
    /// Text that was cut off and put back. It comes again in the same steps, before any new bytes.
    returned: VecDeque<String>,
    /// What went wrong while pieces were cut. It comes after their text.
    postponed: Option<Fault>,
}

/// Whole lines, cut from the text so that another thread can parse them.
pub struct Piece {
    text: String,
    line_number: u64,
}

impl Piece {
    pub fn lines(&self) -> Lines<'_> {
        Lines { rest: &self.text, number: self.line_number, at_end: false }
    }
}

impl Text {
    pub fn new(bytes: Bytes, encoding: Option<&'static Encoding>) -> Self {
        Self {
            decoder: Decoder::new(bytes.head(), encoding),
            bytes,
            chunk: vec![0; CHUNK_BYTES + 4],
            carried_bytes: 0,
            pending: String::new(),
            line_number: 1,
            after_return: false,
            at_end: false,
            returned: VecDeque::new(),
            postponed: None,
        }
    }

    /// Waits for more text, or for the end.
    pub fn fill(&mut self) -> Result<()> {
        if let Some(returned) = self.returned.pop_front() {
            self.pending += &returned;
            return Ok(());
        }
        self.postponed.take().map_or(Ok(()), Err)?;
        let before = self.pending.len();
        if before > MAX_RECORD_BYTES {
            let message = message!(
                "the record is longer than ",
                (MAX_RECORD_BYTES >> 20).to_string(),
                " MiB, which is the limit; look for an unclosed quote, or check ",
                setting("format")
            );
            return Err(Fault::file(message).at(Place::Line(self.line_number)));
        }
        let goal =
            if before > LONG_RECORD_BYTES { MAX_RECORD_BYTES.min(2 * before) } else { before };
        while !self.at_end && self.pending.len() <= goal {
            let count = self.bytes.read(&mut self.chunk[self.carried_bytes..])?;
            let filled = self.carried_bytes + count;
            self.at_end = count == 0;
            let outcome =
                self.decoder.decode(&self.chunk[..filled], self.at_end, &mut self.pending);
            self.carried_bytes = outcome.map_err(|fault| {
                fault.at(Place::Line(self.line_number + count_line_ends(&self.pending)))
            })?;
            self.chunk.copy_within(filled - self.carried_bytes..filled, 0);
        }
        if mem::take(&mut self.after_return) && self.pending.starts_with('\n') {
            self.pending.remove(0);
        }
        Ok(())
    }

    /// The pending text. Reading from it takes nothing away.
    pub fn lines(&self) -> Lines<'_> {
        let at_end = self.at_end && self.returned.is_empty();
        Lines { rest: &self.pending, number: self.line_number, at_end }
    }

    /// Waits for more text, and takes all the whole lines away. [`put_back`](Self::put_back) must
    /// follow the last call.
    pub fn cut_piece(&mut self) -> Option<Piece> {
        if let Err(fault) = self.fill() {
            self.pending.clear();
            self.postponed = Some(fault);
            return None;
        }
        let rest = self.pending.split_off(memrchr(b'\n', self.pending.as_bytes())? + 1);
        let piece =
            Piece { text: mem::replace(&mut self.pending, rest), line_number: self.line_number };
        self.line_number += count_line_ends(&piece.text);
        Some(piece)
    }

    /// Takes back the last pieces that were cut, if any of them were not parsed.
    pub fn put_back(&mut self, pieces: Vec<Piece>) {
        self.line_number = pieces.first().map_or(self.line_number, |piece| piece.line_number);
        let texts =
            pieces.into_iter().map(|piece| piece.text).chain([mem::take(&mut self.pending)]);
        texts.rev().for_each(|text| self.returned.push_front(text));
    }

    /// Lets `parse` take what it can of the pending text.
    pub fn parse(&mut self, parse: impl FnOnce(&mut Lines<'_>) -> Result<()>) -> Result<()> {
        let mut lines = self.lines();
        parse(&mut lines)?;
        let (left_bytes, number) = (lines.rest.len(), lines.number);
        self.line_number = number;
        self.after_return = left_bytes == 0 && self.pending.ends_with('\r');
        self.pending.drain(..self.pending.len() - left_bytes);
        Ok(())
    }

    pub fn expect_junk(&mut self) {
        self.decoder.expect_junk();
    }

    pub fn report(&self, reading: &mut Reading) {
        self.decoder.report(reading);
    }
}

/// A position in pending text. As an iterator it gives the whole lines, without their ends.
#[derive(Clone)]
pub struct Lines<'a> {
    rest: &'a str,
    number: u64,
    at_end: bool,
}

impl<'a> Lines<'a> {
    /// All of `text`, with nothing more to come.
    pub fn of(text: &'a str) -> Self {
        Self { rest: text, number: 1, at_end: true }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// Whether nothing follows [`rest`](Self::rest).
    pub fn at_end(&self) -> bool {
        self.at_end
    }

    pub fn place(&self) -> Place {
        Place::Line(self.number)
    }

    /// Passes over `bytes`, which hold `line_ends` line ends.
    pub fn advance(&mut self, bytes: usize, line_ends: u64) {
        self.rest = &self.rest[bytes..];
        self.number += line_ends;
    }

    /// Passes over `bytes`, which do not end within a line end.
    pub fn pass(&mut self, bytes: usize) {
        self.advance(bytes, count_line_ends(&self.rest[..bytes]));
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = (Place, &'a str);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (length, end_bytes) = match find_near([b'\n', b'\r'], self.rest.as_bytes(), 0) {
            Some(length) => (length, 1 + usize::from(self.rest[length..].starts_with("\r\n"))),
            None if self.at_end && !self.rest.is_empty() => (self.rest.len(), 0),
            None => return None,
        };
        let line = (self.place(), &self.rest[..length]);
        self.advance(length + end_bytes, 1);
        Some(line)
    }
}

fn count_line_ends(text: &str) -> u64 {
    if memchr(b'\r', text.as_bytes()).is_none() {
        return memchr_iter(b'\n', text.as_bytes()).count() as u64;
    }
    let ends = memchr2_iter(b'\n', b'\r', text.as_bytes());
    ends.filter(|&index| !text[index..].starts_with("\r\n")).count() as u64
}
