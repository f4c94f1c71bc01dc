//! The names of some rows' cells, and one row as a format hands it over.

use std::{
    borrow::Cow,
    hash::BuildHasher,
    sync::{Arc, OnceLock},
};

use rustc_hash::FxBuildHasher;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Columns, products::Product};
use crate::{ReadOptions, error::Place};

/// The columns of some rows, before they have roles.
pub struct Header {
    pub names: Vec<String>,
    /// Where it stands, if it is written in the file.
    pub place: Option<Place>,
    /// The rows of all headers in a family are understood together, from one sample.
    pub family: u64,
    pub origin: Origin,
    /// The product, if the format shows it. Otherwise the names may.
    pub product: Option<&'static Product>,
    /// Takes the place of the user's settings, where the format gives some columns their roles.
    pub options: Option<ReadOptions>,
    /// The roles, once the family is understood.
    pub(super) columns: OnceLock<Arc<Columns>>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Origin {
    /// Every row has the same columns.
    Table,
    /// A program wrote the rows as things happened, and some may have columns that others lack.
    Lines,
    /// Any row may have other columns. Those at `nested` are inside other objects.
    Json { nested: std::ops::Range<usize> },
}

impl Header {
    /// The header of a table, which is a family of its own.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names: Vec<_> = names.into_iter().map(Into::into).collect();
        Self {
            family: FxBuildHasher.hash_one(&names),
            names,
            place: None,
            origin: Origin::Table,
            product: None,
            options: None,
            columns: OnceLock::new(),
        }
    }

    pub fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    /// Puts it in one family with all headers that share these names.
    pub fn in_family_of(self, shared_names: &[String]) -> Self {
        Self { family: FxBuildHasher.hash_one(shared_names), ..self }
    }

    /// The roles. They are known once a sample of the family's rows has been read.
    pub fn columns(&self) -> Option<&Columns> {
        self.columns.get().map(|columns| &**columns)
    }
}

/// Gives the text in a column of one row, trimmed. It is empty if the row has no such column.
///
/// The way of a row is compiled for each format, which spares a call for each cell.
pub trait Cell<'a>: Fn(usize) -> Cow<'a, str> + Copy {}

impl<'a, F: Fn(usize) -> Cow<'a, str> + Copy> Cell<'a> for F {}

/// One row.
pub struct Record<'a, C> {
    pub place: Place,
    pub cell: C,
    /// Starts and ends, if the row holds all the segments of its request.
    pub spans: Option<&'a [[Cow<'a, str>; 2]]>,
    /// The line that a server wrote, which tells the row from others more quickly than its cells do.
    pub line: Option<&'a str>,
}

impl<'a, C: Cell<'a>> Record<'a, C> {
    pub fn new(place: Place, cell: C) -> Self {
        Self { place, cell, spans: None, line: None }
    }

    /// The same for rows that are alike.
    pub fn hash(&self, header: &Header) -> u64 {
        let with_cell = |hash, column| xxh3_64_with_seed((self.cell)(column).as_bytes(), hash);
        let of_cells = || (0..header.names.len()).fold(0, with_cell);
        self.line.map_or_else(of_cells, |line| FxBuildHasher.hash_one(line))
    }
}
