//! Hands the text of a file to its parser, on all cores once the file's ways are known.
//!
//! Each thread reads a piece of the text with a fork of the parser and the table, and their parts are
//! then added in the order of the file. A piece with anything new in it, such as a fault or another
//! header, is put back and read in turn. So the number of threads changes nothing in the result.

use std::{
    collections::BTreeMap,
    iter, mem,
    path::Path,
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::{Parser, RowReader};
use crate::{
    collect::Collector,
    error::Result,
    input::{Piece, Text},
    table::{Part, Table},
};

/// The pieces in one call of `advance`, after which the reading can be cancelled.
const PIECES_AT_ONCE: usize = 512;
/// The most steps between two tries, in a file whose pieces are always put back.
const LONGEST_WAIT_STEPS: usize = 256;

pub struct TextReader {
    text: Text,
    parser: Box<dyn Parser>,
    /// Whether the parser has seen the pending text.
    is_parsed: bool,
    /// The steps to take in turn before pieces are tried, and how many that was last time.
    steps_to_wait: usize,
    last_wait_steps: usize,
}

impl RowReader for TextReader {
    fn advance(&mut self, table: &mut Table, sink: &mut Collector) -> Result<bool> {
        if self.steps_to_wait == 0
            && let Some(fork) = Fork::of(&*self.parser, table, sink)
        {
            let pieces_read = self.read_pieces(&fork, table, sink)?;
            let wait_steps = if pieces_read > 1 { 1 } else { 2 * self.last_wait_steps };
            self.last_wait_steps = wait_steps.min(LONGEST_WAIT_STEPS);
            self.steps_to_wait = self.last_wait_steps;
            return Ok(true);
        }
        self.steps_to_wait = self.steps_to_wait.saturating_sub(1);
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

impl TextReader {
    pub fn new(text: Text, parser: Box<dyn Parser>, is_parsed: bool) -> Self {
        Self { text, parser, is_parsed, steps_to_wait: 1, last_wait_steps: 1 }
    }

    /// Reads pieces up to the first that must be read in turn, and says how many.
    fn read_pieces(
        &mut self,
        fork: &Fork,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<usize> {
        let has_stopped = AtomicBool::new(false);
        let cut = || if has_stopped.load(Relaxed) { None } else { self.text.cut_piece() };
        let (mut pieces_read, mut unread, mut outcome) = (0, Vec::new(), Ok(()));
        map_in_order(
            iter::from_fn(cut).fuse().take(PIECES_AT_ONCE),
            |piece| (fork.read(&piece), piece),
            |(part, piece)| match part {
                Some(part) if !has_stopped.load(Relaxed) && part.is_expected_by(sink) => {
                    outcome = table.add_part(part, sink);
                    has_stopped.store(outcome.is_err() || sink.has_failed(), Relaxed);
                    pieces_read += 1;
                }
                _ => {
                    has_stopped.store(true, Relaxed);
                    unread.push(piece);
                }
            },
        );
        self.text.put_back(unread);
        outcome.map(|()| pieces_read)
    }
}

/// All that it takes to read rows, as it stood at one place in the file.
struct Fork {
    parser: Box<dyn Parser>,
    table: Table,
    sink: Collector,
}

impl Fork {
    fn of(parser: &dyn Parser, table: &Table, sink: &Collector) -> Option<Self> {
        if sink.is_stream() || rayon::current_num_threads() == 1 {
            return None;
        }
        Some(Self { parser: parser.fork()?, table: table.fork()?, sink: sink.fork() })
    }

    /// `None` if the piece has something that the lines after it may depend on.
    fn read(&self, piece: &Piece) -> Option<Part> {
        let (mut parser, mut table) = (self.parser.fork()?, self.table.fork()?);
        let (mut sink, mut lines) = (self.sink.fork(), piece.lines());
        sink.begin_file(Path::new(""));
        parser.parse(&mut lines, &mut table, &mut sink).ok()?;
        let has_ended_cleanly = lines.rest().is_empty() && parser.fork().is_some();
        table.into_part(sink).filter(|_| has_ended_cleanly)
    }
}

/// Does `work` on all threads, and gives the results to `take` in the order of `items`.
fn map_in_order<Item: Send, Done: Send>(
    items: impl Iterator<Item = Item> + Send,
    work: impl Fn(Item) -> Done + Sync,
    take: impl FnMut(Done) + Send,
) {
    let queue = Mutex::new((0, BTreeMap::new(), take));
    items.enumerate().par_bridge().for_each(|(place, item)| {
        let done = work(item);
        let (next, waiting, take) = &mut *queue.lock().expect("another thread has panicked");
        waiting.insert(place, done);
        while let Some(done) = waiting.remove(next) {
            take(done);
            *next += 1;
        }
    });
}
