//! Decodes the row groups of a file into batches, with their columns on all cores.

use std::collections::BTreeMap;

use parquet::{column::reader::ColumnReader, errors::ParquetError, file::reader::FileReader};
use rayon::prelude::*;

use super::{
    guarded,
    rows::{self, Rows},
};
use crate::error::Result;

/// Few enough that what a thread makes of them stays in its cache.
pub const BATCH_ROWS: usize = 2048;

/// The same rows of each column, by its position.
pub struct Batch {
    /// The rows of the file before these.
    pub rows_before: u64,
    pub row_count: usize,
    pub columns: BTreeMap<usize, Rows>,
}

pub struct Batches {
    file: Box<dyn FileReader>,
    /// A row group of which only the first rows have been decoded.
    unfinished: Option<Group>,
    next_group: usize,
    /// The rows in the groups before the next.
    rows_before_next: u64,
}

/// What is left of a row group.
struct Group {
    readers: BTreeMap<usize, ColumnReader>,
    rows_before: u64,
    rows_left: usize,
}

impl Batches {
    pub fn new(file: Box<dyn FileReader>) -> Self {
        Self { file, unfinished: None, next_group: 0, rows_before_next: 0 }
    }

    pub fn has_begun(&self) -> bool {
        self.next_group > 0
    }

    /// These `columns` of the next rows, in at most `most_batches`. There are none at the end of the
    /// file. A fault stands in the place of the batch that has it.
    pub fn decode_next(&mut self, columns: &[usize], most_batches: usize) -> Vec<Result<Batch>> {
        let (mut work, mut room, mut fault) = (Vec::new(), most_batches, None);
        while room > 0 && fault.is_none() {
            match self.unfinished.take().map(Ok).or_else(|| self.open_group(columns)) {
                None => break,
                Some(Err(unreadable)) => fault = Some(Err(unreadable)),
                Some(Ok(mut group)) => {
                    group.readers.retain(|column, _| columns.contains(column));
                    let batch_count = group.rows_left.div_ceil(BATCH_ROWS).clamp(1, room);
                    room -= batch_count;
                    work.push((group, batch_count));
                }
            }
        }
        let decode = |(group, batch_count): &mut (Group, usize)| group.decode(*batch_count);
        let mut batches: Vec<_> = work.par_iter_mut().flat_map_iter(decode).collect();
        batches.extend(fault);
        self.unfinished = work.pop().map(|(group, _)| group).filter(|group| group.rows_left > 0);
        batches
    }

    fn open_group(&mut self, columns: &[usize]) -> Option<Result<Group>> {
        let number = Some(self.next_group).filter(|&next| next < self.file.num_row_groups())?;
        self.next_group += 1;
        Some(guarded(|| {
            let (group, rows_before) = (self.file.get_row_group(number)?, self.rows_before_next);
            let reader_of = |&column: &usize| Ok((column, group.get_column_reader(column)?));
            let readers = columns.iter().map(reader_of).collect::<Result<_, ParquetError>>()?;
            let rows_left = usize::try_from(group.metadata().num_rows())?;
            self.rows_before_next = rows_before.saturating_add(rows_left as u64);
            Ok(Group { readers, rows_before, rows_left })
        }))
    }
}

impl Group {
    fn decode(&mut self, batch_count: usize) -> Vec<Result<Batch>> {
        let rows_left = self.rows_left;
        let rows_in = |batch: usize| BATCH_ROWS.min(rows_left - batch * BATCH_ROWS);
        let decode_column = |(&column, reader): (&usize, &mut ColumnReader)| {
            let decode = |batch| {
                guarded(|| {
                    let is_last = (batch + 1) * BATCH_ROWS >= rows_left;
                    rows::read(reader, rows_in(batch), is_last)
                })
            };
            (column, (0..batch_count).map(decode).collect::<Vec<_>>().into_iter())
        };
        let mut decoded: Vec<_> = self.readers.par_iter_mut().map(decode_column).collect();
        let gather = |row_count: usize| {
            let rows_before = self.rows_before;
            self.rows_before += row_count as u64;
            self.rows_left -= row_count;
            let columns = (decoded.iter_mut())
                .filter_map(|(column, batches)| Some(batches.next()?.map(|rows| (*column, rows))))
                .collect::<Result<_>>()?;
            Ok(Batch { rows_before, row_count, columns })
        };
        (0..batch_count).map(rows_in).map(gather).collect()
    }
}
