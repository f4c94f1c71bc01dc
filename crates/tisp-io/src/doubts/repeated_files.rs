//! Notices a file that repeats the rows of an earlier one, as a backup or a compressed copy does.
//!
//! Two exports that overlap share the first rows of one or the last rows of the other. So a few rows
//! from each end of a file are enough to know it by.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use tisp_core::{file_name, message, quoted};

use super::REPEATED_ROWS;
use crate::collect::Collector;

/// One row may be the same by chance, but not this many.
const END_ROWS: usize = 8;

/// The first or the last rows of a file.
struct End {
    /// The number of one of them among all rows, which tells its file.
    row_number: u64,
    /// How many different rows it has.
    rows: usize,
}

#[derive(Default)]
pub struct RepeatedFiles {
    /// Those of the earlier files.
    ends: Vec<End>,
    /// By the hash of a row, the last of `ends` that has it and the row's place in that.
    known: FxHashMap<u64, (usize, usize)>,
    /// For those of `ends` that the current file has rows of, a bit for each such row.
    met: FxHashMap<usize, u8>,
    /// Hashes of the current file's rows.
    first: Vec<u64>,
    last: VecDeque<u64>,
    last_row_number: u64,
    has_doubted: bool,
    /// Present for rows that are read apart: their hashes, for the check that knows the earlier
    /// files, and how many to keep from each end.
    forwarded: Option<(VecDeque<u64>, usize)>,
}

impl RepeatedFiles {
    /// Checks nothing, but keeps the hash of every row.
    pub fn forwarding_all() -> Self {
        Self { forwarded: Some((VecDeque::new(), usize::MAX)), ..Self::default() }
    }

    /// Keeps only those at the ends, which show a copy, or a backup that begins as an earlier one does.
    pub fn forwarding_ends() -> Self {
        Self { forwarded: Some((VecDeque::new(), END_ROWS)), ..Self::default() }
    }

    pub fn into_forwarded(self) -> Vec<u64> {
        self.forwarded.map_or(Vec::new(), |(hashes, _)| hashes.into())
    }

    pub fn begin_file(&mut self) {
        for mut hashes in
            [Vec::from(std::mem::take(&mut self.last)), std::mem::take(&mut self.first)]
        {
            hashes.sort_unstable();
            hashes.dedup();
            self.known.extend(
                hashes.iter().enumerate().map(|(place, &hash)| (hash, (self.ends.len(), place))),
            );
            self.ends.push(End { row_number: self.last_row_number, rows: hashes.len() });
        }
        self.met.clear();
    }

    /// Whether it has yet to see the first rows of the current file.
    pub fn needs_rows(&self) -> bool {
        self.forwarded.is_none() && self.first.len() < END_ROWS
    }

    /// Takes the hash of the latest row.
    pub fn check_row(&mut self, hash: u64, sink: &mut Collector) {
        if let Some((hashes, end_rows)) = &mut self.forwarded {
            hashes.push_back(hash);
            if hashes.len() > end_rows.saturating_mul(2) {
                hashes.remove(*end_rows);
            }
            return;
        } else if self.has_doubted {
            self.first.resize(END_ROWS, 0);
            return;
        }
        if self.needs_rows() {
            self.first.push(hash);
        } else {
            self.last.push_back(hash);
            if self.last.len() > END_ROWS {
                self.last.pop_front();
            }
        }
        self.last_row_number = sink.row_count;
        let Some(&(end, place)) = self.known.get(&hash) else { return };
        let met = self.met.entry(end).or_default();
        *met |= 1 << place;
        if met.count_ones() as usize == self.ends[end].rows {
            self.has_doubted = true;
            let [earlier, later] = [self.ends[end].row_number, sink.row_count].map(|number| {
                let path = sink.file_of_row(number);
                quoted(
                    &path
                        .file_name()
                        .map_or_else(|| file_name(path), |name| name.to_string_lossy().into()),
                )
            });
            let doubt = message!(
                "{later} repeats rows of {earlier}, and those count twice, so the peak is too high; if \
                 one is a copy or an older backup, name only the other"
            );
            sink.reading.doubt(REPEATED_ROWS, doubt);
        }
    }
}
