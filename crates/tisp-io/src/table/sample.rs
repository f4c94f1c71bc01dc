//! The first rows of a log, which are held back until their values have shown what the columns are.

use std::{borrow::Cow, cell::OnceCell, sync::Arc};

use rustc_hash::FxHashMap;

use super::{Cell, Header, Record, cells::copy_spans, names::Name};
use crate::{error::Place, values::Shape};

/// A sample ends at either limit. It should reach well past the robots at the top of a night's log.
const MAX_ROWS: usize = 10_000;
const MAX_BYTES: usize = 16 << 20;
/// The values of further columns are not looked at, though their names still count.
const MAX_SURVEYED_COLUMNS: usize = 512;
/// The shape of a column is judged from this many of its values.
const JUDGED_VALUES: usize = 200;

#[derive(Default)]
pub struct Sample {
    /// The headers that are not understood yet, each with the number of the row after it.
    pub headers: Vec<(Arc<Header>, u64)>,
    pub rows: Vec<HeldRow>,
    /// All cells, one after another.
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
}

pub struct HeldRow {
    pub header: Arc<Header>,
    pub place: Place,
    /// Among all rows, from 1.
    pub number: u64,
    pub spans: Option<Vec<[Cow<'static, str>; 2]>>,
    first_cell: usize,
}

impl Sample {
    pub fn is_empty(&self) -> bool {
        self.headers.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.rows.len() >= MAX_ROWS || self.text.len() + size_of_val(&*self.ends) >= MAX_BYTES
    }

    pub fn hold<'a>(
        &mut self,
        header: &Arc<Header>,
        record: Record<'a, impl Cell<'a>>,
        number: u64,
    ) {
        self.rows.push(HeldRow {
            header: Arc::clone(header),
            place: record.place,
            number,
            spans: record.spans.map(copy_spans),
            first_cell: self.ends.len(),
        });
        for column in 0..header.names.len() {
            self.text += &(record.cell)(column);
            self.ends.push(self.text.len());
        }
    }

    pub fn cell(&self, row: &HeldRow, column: usize) -> &str {
        if column >= row.header.names.len() {
            return "";
        }
        let cell = row.first_cell + column;
        &self.text[cell.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[cell]]
    }

    /// The values in the family of `header`, column by column.
    pub fn survey<'a>(&'a self, header: &'a Header) -> Survey<'a> {
        let rows: Vec<_> =
            self.rows.iter().filter(|row| row.header.family == header.family).collect();
        let mut survey =
            Survey { columns: Vec::new(), numbers: rows.iter().map(|row| row.number).collect() };
        let mut places = FxHashMap::default();
        let mut place_of = |name: &'a str, columns: &mut Vec<Surveyed<'a>>| {
            *places.entry(name).or_insert_with(|| {
                let cells =
                    vec![""; if columns.len() < MAX_SURVEYED_COLUMNS { rows.len() } else { 0 }];
                columns.push(Surveyed {
                    name,
                    parsed: Name::new(name),
                    cells,
                    shape: OnceCell::new(),
                });
                columns.len() - 1
            })
        };
        header.names.iter().for_each(|name| _ = place_of(name, &mut survey.columns));
        let mut first_row = 0;
        for alike in rows.chunk_by(|a, b| Arc::ptr_eq(&a.header, &b.header)) {
            for (column, name) in alike[0].header.names.iter().enumerate() {
                let place = place_of(name, &mut survey.columns);
                for (cell, row) in survey.columns[place].cells.iter_mut().skip(first_row).zip(alike)
                {
                    *cell = self.cell(row, column);
                }
            }
            first_row += alike.len();
        }
        survey
    }
}

/// What a sample holds in each column. With no rows, it has only the names.
pub struct Survey<'a> {
    pub columns: Vec<Surveyed<'a>>,
    /// The number of each row.
    pub numbers: Vec<u64>,
}

pub struct Surveyed<'a> {
    pub name: &'a str,
    pub parsed: Name,
    cells: Vec<&'a str>,
    shape: OnceCell<Option<Shape>>,
}

impl<'a> Survey<'a> {
    pub fn names(&self) -> Vec<&'a str> {
        self.columns.iter().map(|column| column.name).collect()
    }

    pub fn column(&self, name: &str) -> Option<&Surveyed<'a>> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub fn shaped(&self, shape: Shape) -> impl Iterator<Item = &Surveyed<'a>> {
        self.columns.iter().filter(move |column| column.shape() == Some(shape))
    }
}

impl<'a> Surveyed<'a> {
    pub fn cell(&self, row: usize) -> &'a str {
        self.cells.get(row).copied().unwrap_or_default()
    }

    pub fn rows(&self) -> usize {
        self.cells.len()
    }

    /// The cells that have a value.
    pub fn filled(&self) -> impl Iterator<Item = &'a str> {
        self.cells.iter().copied().filter(|cell| !matches!(*cell, "" | "-"))
    }

    /// Whether nine in ten of its values pass `test`. One odd row must not decide what a column is.
    pub fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        10 * self.filled().filter(|cell| test(cell)).count() >= 9 * self.filled().count()
    }

    pub fn is_usually_filled(&self) -> bool {
        2 * self.filled().count() > self.cells.len()
    }

    pub fn is_always_filled(&self) -> bool {
        self.filled().count() == self.cells.len()
    }

    pub fn distinct_values(&self) -> usize {
        self.filled().collect::<rustc_hash::FxHashSet<_>>().len()
    }

    /// The shape that most of its values have, or `None` if it has no value.
    pub fn shape(&self) -> Option<Shape> {
        *self.shape.get_or_init(|| {
            let step = self.filled().count().div_ceil(JUDGED_VALUES).max(1);
            let shapes: Vec<_> = self.filled().step_by(step).map(Shape::of).collect();
            let count = |shape: Shape| shapes.iter().filter(|&&other| other == shape).count();
            Some(match shapes.iter().copied().max_by_key(|&shape| count(shape))? {
                Shape::Whole if count(Shape::Fraction) > 0 => Shape::Fraction,
                commonest => commonest,
            })
        })
    }
}
