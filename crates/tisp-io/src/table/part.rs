//! Rows that are read apart from the rest, by another thread or on another machine.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Sample, Table, rows::RowsPart};
use crate::{
    collect::{Collector, KeptRows, Tally},
    doubts::RepeatedFiles,
    error::Result,
};

/// What such rows add to a table. It holds no text of theirs that is not in the trace as well.
#[derive(Serialize, Deserialize)]
pub struct Part {
    tally: Tally,
    row_hashes: Vec<u64>,
    rows: RowsPart,
    /// Another machine is given only downloads, since viewings are as large as the trace.
    #[serde(skip)]
    pub viewings: KeptRows,
}

impl Part {
    fn is_expected_by(&self, sink: &Collector) -> bool {
        !sink.has_failed() && sink.expects(&self.tally) && sink.can_add(&self.viewings)
    }
}

impl Table {
    /// Whether the sample has been read, so that rows now go straight to their readers.
    pub fn is_settled(&self) -> bool {
        self.has_columns && self.sample.is_empty()
    }

    /// A table for later rows under the headers that have roles, if those can be read apart.
    pub fn fork(&self) -> Option<Self> {
        Some(Self {
            reader: self.reader.fork().filter(|_| self.is_settled() && !self.needs_rows())?,
            sample: Sample::default(),
            // So any other header begins a sample, which leaves the fork unsettled.
            understood: FxHashMap::default(),
            repeated_files: self.repeated_files.as_ref().map(|_| RepeatedFiles::forwarding_all()),
            has_columns: true,
            unseen_in_conditions: Vec::new(),
        })
    }

    /// A table for the whole of a later file, if the rows are downloads that can be read apart.
    pub fn for_other_file(&self, repeated_files: RepeatedFiles) -> Option<Self> {
        let is_ready = self.is_settled() && self.unseen_in_conditions.is_empty();
        Some(Self {
            reader: self.reader.fork_for_downloads().filter(|_| is_ready)?,
            sample: Sample::default(),
            understood: self.understood.clone(),
            repeated_files: Some(repeated_files),
            has_columns: true,
            unseen_in_conditions: Vec::new(),
        })
    }

    /// How many families of headers it has understood, each from a sample.
    pub fn family_count(&self) -> usize {
        self.understood.len()
    }

    /// What a fork has read. `None` if it met something that later rows may depend on.
    pub fn into_part(self, sink: Collector) -> Option<Part> {
        if !self.is_settled() || sink.has_failed() || !sink.requests.is_untouched() {
            return None;
        }
        Some(Part {
            tally: sink.tally(),
            row_hashes: self.repeated_files.map_or(Vec::new(), RepeatedFiles::into_forwarded),
            rows: self.reader.into_part()?,
            viewings: sink.into_kept(),
        })
    }

    /// Takes the rows of `part` as the next. It declines them unless `sink` has already said all that
    /// there is to say of them but the counts, since that must be said in its place.
    pub fn add_part(&mut self, part: Part, sink: &mut Collector) -> Result<bool> {
        if !part.is_expected_by(sink) {
            return Ok(false);
        }
        let rows_before = sink.row_count;
        self.reader.add_part(part.rows)?;
        sink.add_kept(&part.viewings)?;
        sink.add_tally(rows_before, &part.tally);
        if let Some(repeated_files) = &mut self.repeated_files {
            part.row_hashes.into_iter().for_each(|hash| repeated_files.check_row(hash, sink));
        }
        Ok(true)
    }

    /// The same for a part that is all of the next file.
    pub fn add_file(&mut self, path: &Path, part: Part, sink: &mut Collector) -> Result<bool> {
        if !part.is_expected_by(sink) {
            return Ok(false);
        }
        sink.begin_file(path);
        self.begin_file(true);
        self.add_part(part, sink).map_err(|fault| fault.in_file(path))
    }
}
