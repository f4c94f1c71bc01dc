//! Takes the files of a trace through one table and one collector.

use std::sync::Arc;

use tisp_core::Trace;

use super::shares::{self, Shares};
use crate::{
    Format, ReadOptions,
    collect::Collector,
    error::{Fault, Result},
    formats::{self, Input},
    input::{Content, Files},
    table::{Part, Table},
};

pub struct Reader {
    files: Files,
    /// Absent after the end.
    input: Option<Input>,
    table: Table,
    pub sink: Collector,
    /// That of the first file that is not empty.
    first_format: Option<Format>,
    /// What others have read of the later files.
    pub shares: Option<Arc<dyn Shares>>,
}

impl Reader {
    /// It waits for enough of the first file to tell its format.
    pub fn new(files: Files, options: &ReadOptions, is_stream: bool) -> Result<Self> {
        let sink = Collector::new(options, is_stream);
        let mut reader = Self {
            files,
            input: None,
            table: Table::new(&sink)?,
            sink,
            first_format: None,
            shares: None,
        };
        reader.open_next().map_err(|fault| reader.locate(fault))?;
        Ok(reader)
    }

    /// Names the current file, unless the fault has its own.
    pub fn locate(&self, fault: Fault) -> Fault {
        fault.in_file(&self.files.current)
    }

    pub fn is_done(&self) -> bool {
        self.input.is_none()
    }

    /// Waits for input once. Its rows go to the collector, but a binary file's requests come back.
    pub fn advance(&mut self) -> Result<Option<Trace>> {
        let mut outcome = self.step();
        // A stream cannot wait for a whole sample, and a held row may have an earlier fault.
        if outcome.is_err() || self.sink.has_failed() || self.sink.is_stream() {
            outcome = self.table.settle(&mut self.sink).and(outcome);
            self.table.report(&mut self.sink);
        }
        self.sink.first_fault(outcome).map_err(|fault| self.locate(fault))
    }

    /// Reads the last file by itself, once the ones before it have shown how. `None` if it cannot be
    /// read apart from them.
    pub fn read_last_apart(mut self) -> Option<Part> {
        while !self.table.is_settled() && !self.files.is_at_last() {
            self.advance().ok()?;
        }
        if self.files.is_at_last() {
            return None;
        }
        (self.table, self.sink) = (self.table.for_other_file()?, self.sink.fork());
        self.files.skip_to_last();
        self.open_next().ok().filter(|()| !self.is_done())?;
        while !self.is_done() {
            self.advance().ok()?;
        }
        self.table.settle(&mut self.sink).ok()?;
        self.table.into_part(self.sink).filter(|part| part.viewings.is_empty())
    }

    fn step(&mut self) -> Result<Option<Trace>> {
        let (finished, has_more) = match &mut self.input {
            None => return Ok(None),
            Some(Input::Rows(rows)) => (None, rows.advance(&mut self.table, &mut self.sink)?),
            Some(Input::Binary(reader)) if self.sink.is_stream() => {
                let piece = reader.read_piece()?;
                let has_more = piece.is_some();
                (piece, has_more)
            }
            Some(Input::Binary(reader)) => (Some(reader.read_all()?), false),
        };
        if !has_more {
            self.table.end_file(&mut self.sink)?;
            if self.sink.has_failed() {
                return Ok(None);
            }
            self.open_next()?;
            if self.is_done() && !self.sink.is_fork() {
                self.table.finish(&mut self.sink)?;
            }
        }
        Ok(finished)
    }

    fn open_next(&mut self) -> Result<()> {
        self.input = None;
        let content = loop {
            let next = self.files.open_next(|path| match &self.shares {
                Some(shares) => shares::take(&**shares, path, &mut self.table, &mut self.sink),
                None => Ok(false),
            })?;
            self.files.passed_over.drain(..).for_each(|file| self.sink.reading.pass_over(file));
            match next {
                None => return Ok(()),
                // Rotation leaves empty files.
                Some(Content::Bytes(bytes))
                    if bytes.head().is_empty() && self.first_format.is_some() => {}
                Some(content) => break content,
            }
        };
        let is_empty = matches!(&content, Content::Bytes(bytes) if bytes.head().is_empty());
        self.sink.begin_file(&self.files.current);
        self.table.begin_file(self.files.may_have_more());
        self.input =
            Some(formats::open(content, &self.files.current, &mut self.table, &mut self.sink)?);
        let format = self.sink.reading.format;
        match self.first_format {
            None => self.first_format = Some(format).filter(|_| !is_empty),
            Some(first) => check_joinable(first, format)?,
        }
        Ok(())
    }
}

fn check_joinable(first: Format, later: Format) -> Result<()> {
    for format in [first, later] {
        let problem = match format {
            Format::Tisp | Format::Dimacs => "cannot be joined with other files",
            Format::Bed | Format::Swf if first != later => {
                "can be joined only with others of its kind"
            }
            _ => continue,
        };
        return Err(Fault::file(format!(
            "a file in the {format} format {problem}; name fewer files, or make CSV of it with `tisp convert`"
        )));
    }
    Ok(())
}
