//! Rows of typed values, from Parquet or a data frame.

use std::borrow::Cow;

use super::{Columns, IntegerRow, Table};
use crate::{
    collect::Collector,
    error::{Place, Result},
    values::{trim, typed::Value},
};

pub struct TypedRows {
    /// The columns in use, in order.
    used: Vec<usize>,
    /// By column: its place among those, and room for its text.
    columns: Vec<(usize, String)>,
    integers: Option<IntegerRow>,
    /// Only the general path can change this.
    takes_integers: bool,
    row_count: u64,
}

impl TypedRows {
    pub fn new(columns: &Columns) -> Self {
        let used = columns.used_indices();
        let place = |index| (used.partition_point(|&own| own < index), String::new());
        Self {
            columns: (0..used.last().map_or(0, |last| last + 1)).map(place).collect(),
            used,
            integers: IntegerRow::of(columns),
            takes_integers: false,
            row_count: 0,
        }
    }

    /// Passes on the next row, which has a value for each column in use.
    pub fn push(
        &mut self,
        values: &[Value<'_>],
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        self.row_count += 1;
        let integer = |index: usize| match values[self.columns[index].0] {
            Value::Signed(value) => Some(value),
            _ => None,
        };
        if self.takes_integers
            && self.integers.as_ref().and_then(|row| row.add(integer, sink)).is_some()
        {
            return Ok(());
        }
        for (&index, value) in self.used.iter().zip(values) {
            let text = &mut self.columns[index].1;
            text.clear();
            value.spell(text);
        }
        let cell = |index| {
            Cow::Borrowed(self.columns.get(index).map_or("", |own: &(_, String)| trim(&own.1)))
        };
        let place = Place::Row(self.row_count);
        let outcome = table.push(place, &cell, sink);
        self.takes_integers = table.takes_integers(sink);
        sink.tolerate(place, outcome.map(drop))
    }
}
