//! Rows of typed values, from Parquet or a data frame.

use std::{borrow::Cow, sync::Arc};

use super::{Columns, Header, QuickRow, Record, Table};
use crate::{
    collect::Collector,
    error::{Place, Result},
    values::{trim, typed::Value},
};

#[derive(Clone)]
pub struct TypedRows {
    header: Arc<Header>,
    /// The columns that each row has values for, in order.
    given: Vec<usize>,
    /// By column: its place among those, and room for its text.
    columns: Vec<(Option<usize>, String)>,
    /// Present while rows need not be turned into text.
    quick: Option<QuickRow>,
}

impl TypedRows {
    /// For rows that have values for the `given` columns of `header`.
    pub fn new(header: Arc<Header>, given: Vec<usize>) -> Self {
        let mut rows = Self { header, given: Vec::new(), columns: Vec::new(), quick: None };
        rows.set_given(given);
        rows
    }

    fn set_given(&mut self, given: Vec<usize>) {
        let place = |column| (given.binary_search(&column).ok(), String::new());
        self.columns = (0..self.header.names.len()).map(place).collect();
        self.given = given;
    }

    /// Gives the columns that later rows need values for: once the sample is read, those in use.
    pub fn narrow(&mut self) -> &[usize] {
        if let Some(used) = self.header.columns().map(Columns::used_indices) {
            self.set_given(
                self.given.iter().copied().filter(|column| used.contains(column)).collect(),
            );
        }
        &self.given
    }

    #[cfg(feature = "parquet")]
    pub fn given(&self) -> &[usize] {
        &self.given
    }

    /// Passes on the row with this `number` in its table, from 1.
    #[inline(always)]
    pub fn push(
        &mut self,
        number: u64,
        values: &[Value<'_>],
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let place = Place::Row(number);
        let outcome = self.quick.as_ref().and_then(|row| {
            row.add(
                place,
                #[inline(always)]
                |column| self.columns[column].0.map_or(Value::Missing, |place| values[place]),
                sink,
            )
        });
        if let Some(outcome) = outcome {
            return outcome;
        }
        self.push_as_text(place, values, table, sink)
    }

    fn push_as_text(
        &mut self,
        place: Place,
        values: &[Value<'_>],
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        for (&column, value) in self.given.iter().zip(values) {
            let text = &mut self.columns[column].1;
            text.clear();
            value.spell(text);
        }
        let cell = |column| {
            Cow::Borrowed(self.columns.get(column).map_or("", |(_, text): &(_, String)| trim(text)))
        };
        let outcome = table.push(&self.header, Record::new(place, cell), sink);
        self.quick = table.quick_row(&self.header, sink);
        sink.tolerate(place, outcome)
    }
}
