//! Takes the row groups of a file in batches.
//!
//! The columns are decoded one after another, since their readers share one position in the file.

use std::collections::BTreeMap;

use parquet::{
    column::reader::ColumnReader,
    errors::{ParquetError, Result},
    file::reader::FileReader,
};

use super::rows::{self, Rows};

/// Over all columns. A batch must be worth waking another thread for.
const BATCH_VALUES: usize = 1 << 18;

/// The same rows of each column, by its position. It is empty at the end of the file.
pub type Batch = BTreeMap<usize, Rows>;

pub struct Batches {
    file: Box<dyn FileReader>,
    /// The positions of the columns to decode.
    columns: Vec<usize>,
    /// Their readers in the current row group.
    readers: BTreeMap<usize, ColumnReader>,
    next_group: usize,
}

impl Batches {
    pub fn new(file: Box<dyn FileReader>, columns: Vec<usize>) -> Self {
        Self { file, columns, readers: BTreeMap::new(), next_group: 0 }
    }

    pub fn retain_columns(&mut self, needed: &[usize]) {
        self.columns.retain(|column| needed.contains(column));
        self.readers.retain(|column, _| needed.contains(column));
    }

    pub fn decode_next(&mut self) -> Result<Batch> {
        let batch_rows = BATCH_VALUES.div_ceil(self.columns.len().max(1));
        loop {
            let batch = (self.readers.iter_mut())
                .map(|(&column, reader)| Ok((column, rows::read(reader, batch_rows)?)))
                .collect::<Result<Batch>>()?;
            let counts = || batch.values().map(|rows| rows.count);
            if counts().min() != counts().max() {
                return Err(ParquetError::General("its columns differ in length".into()));
            } else if counts().any(|count| count > 0) {
                return Ok(batch);
            } else if self.next_group == self.file.num_row_groups() {
                return Ok(Batch::new());
            }
            let group = self.file.get_row_group(self.next_group)?;
            let reader_of = |&column: &usize| Ok((column, group.get_column_reader(column)?));
            self.readers = self.columns.iter().map(reader_of).collect::<Result<_>>()?;
            self.next_group += 1;
        }
    }
}
