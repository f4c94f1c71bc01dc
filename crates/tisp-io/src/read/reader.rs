//! Takes the files of a trace through one table and one collector.

use std::sync::Arc;

use tisp_core::{Monitor, Trace};

use super::shares::{self, Shares};
use crate::{
    Format, ReadOptions,
    apart::Apart,
    collect::Collector,
    error::{Fault, Result},
    formats::{self, Input},
    input::{Content, Files},
    table::Table,
};

pub struct Reader {
    pub(super) files: Files,
    /// Absent after the end.
    input: Option<Input>,
    pub(super) table: Table,
    pub sink: Collector,
    /// That of the first file that is not empty.
    pub(super) first_format: Option<Format>,
    pub(super) apart: Apart,
    /// What other machines have read of the later files.
    pub shares: Option<Arc<dyn Shares>>,
    pub monitor: Monitor,
}

impl Reader {
    /// It waits for enough of the first file to tell its format.
    pub fn new(files: Files, options: &ReadOptions, is_stream: bool) -> Result<Self> {
        let sink = Collector::new(options, is_stream);
        let mut reader = Self::before(files, Table::new(&sink)?, sink);
        reader.open_next().map_err(|fault| reader.locate(fault))?;
        Ok(reader)
    }

    /// One that has yet to open the first of `files`.
    pub(super) fn before(files: Files, table: Table, sink: Collector) -> Self {
        let (input, first_format, apart, shares, monitor) = Default::default();
        Self { files, input, table, sink, first_format, apart, shares, monitor }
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

    /// Reads all that is left, and gives the requests of a binary file.
    pub fn read_to_end(&mut self) -> Result<Option<Trace>> {
        let mut finished = None;
        while !self.is_done() {
            finished = self.advance()?;
            self.monitor.check().map_err(|_| Fault::file("reading was cancelled"))?;
        }
        Ok(finished)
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
            self.read_files_apart()?;
            self.open_next()?;
            if self.is_done() && !self.sink.is_fork() {
                self.table.finish(&mut self.sink)?;
            }
        }
        Ok(finished)
    }

    pub(super) fn open_next(&mut self) -> Result<()> {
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
