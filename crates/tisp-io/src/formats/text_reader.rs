//! Hands the text of a file to its parser, in pieces on all cores once the file's ways are known.

use std::{iter, mem};

use super::{Parser, RowReader};
use crate::{
    apart::{Apart, Fork},
    collect::Collector,
    error::Result,
    input::{Piece, Text},
    table::{Part, Table},
};

/// The pieces in one call of `advance`, after which the reading can be cancelled.
const PIECES_AT_ONCE: usize = 512;

pub struct TextReader {
    text: Text,
    parser: Box<dyn Parser>,
    /// Whether the parser has seen the pending text.
    is_parsed: bool,
    apart: Apart,
}

impl TextReader {
    pub fn new(text: Text, parser: Box<dyn Parser>, is_parsed: bool) -> Self {
        Self { text, parser, is_parsed, apart: Apart::default() }
    }
}

impl RowReader for TextReader {
    fn advance(&mut self, table: &mut Table, sink: &mut Collector) -> Result<bool> {
        if self.is_parsed
            && self.apart.begin_step(sink)
            && let Some((parser, fork)) = self.parser.fork().zip(Fork::of(table, sink))
        {
            let unread = self.apart.read(
                iter::from_fn(|| self.text.cut_piece()).take(PIECES_AT_ONCE),
                |piece| read_apart(piece, &*parser, &fork),
                |part| table.add_part(part, sink),
            )?;
            self.text.put_back(unread);
            return Ok(true);
        }
        if mem::replace(&mut self.is_parsed, true) {
            self.text.fill()?;
        }
        self.text.parse(|lines| self.parser.parse(lines, table, sink))?;
        let at_end = self.text.lines().at_end();
        if at_end || sink.is_stream() {
            self.text.report(&mut sink.reading);
        }
        if at_end {
            self.parser.finish(table, sink)?;
        }
        Ok(!at_end)
    }
}

/// `None` if the piece has something that the lines after it may depend on.
fn read_apart(piece: &Piece, parser: &dyn Parser, fork: &Fork) -> Option<Part> {
    let (mut parser, mut lines) = (parser.fork()?, piece.lines());
    let part = fork.read(|table, sink| parser.parse(&mut lines, table, sink))?;
    let has_ended_cleanly = lines.rest().is_empty() && parser.fork().is_some();
    has_ended_cleanly.then_some(part)
}
