//! Gives each JSON object a header. Objects with the same keys share one, in whatever order they
//! have them.

use std::{hash::BuildHasher, sync::Arc};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Row, object};
use crate::{
    ReadOptions,
    collect::Collector,
    error::{Place, Result},
    table::{Header, Origin, Record, Table, try_columns},
};

/// What the two ends of each segment are called in messages.
const SEGMENT_COLUMNS: [&str; 2] = ["segment start", "segment end"];
/// Past this many, the headers are forgotten, so that objects with ever new keys take no memory.
const MAX_HEADERS: usize = 4096;

#[derive(Clone, Default)]
pub struct Headers {
    /// By a hash of their keys that does not depend on the order.
    known: FxHashMap<u64, Arc<Header>>,
}

impl Headers {
    pub fn push(
        &mut self,
        place: Place,
        row: &Row<'_>,
        table: &mut Table,
        sink: &mut Collector,
    ) -> Result<()> {
        let hashes = row.fields.iter().map(|(key, _)| xxhash_rust::xxh3::xxh3_64(key.as_bytes()));
        let key = hashes.fold(FxBuildHasher.hash_one(row.segments.is_some()), u64::wrapping_add);
        if self.known.len() == MAX_HEADERS && !self.known.contains_key(&key) {
            self.known.clear();
        }
        let header = self.known.entry(key).or_insert_with(|| header_of(row, &sink.options));
        let cell = |column: usize| row.cell(header, column);
        let spans = row.segments.map(object::spans).transpose()?;
        table.push(header, Record { spans: spans.as_deref(), ..Record::new(place, cell) }, sink)
    }
}

/// Whether `row` has what a viewing, an event or a download needs.
pub fn is_usable(row: &Row<'_>, options: &ReadOptions) -> bool {
    let header = header_of(row, options);
    let cells: Vec<_> = (0..header.names.len()).map(|column| row.cell(&header, column)).collect();
    try_columns(&header, Some(&cells), options).is_ok()
}

fn header_of(row: &Row<'_>, options: &ReadOptions) -> Arc<Header> {
    let keys = row.fields.iter().map(|(key, _)| &**key);
    let segment_columns = SEGMENT_COLUMNS.into_iter().filter(|_| row.segments.is_some());
    let mut header = Header::new(keys.chain(segment_columns)).in_family_of(&[]);
    header.origin = Origin::Json { nested: row.outermost_count..row.fields.len() };
    header.options = row.segments.map(|_| {
        let [start, end] = SEGMENT_COLUMNS.map(|name| Some(name.into()));
        ReadOptions { start, end, duration: None, ..options.clone() }
    });
    Arc::new(header)
}

impl<'a> Row<'a> {
    fn cell(&self, header: &Header, column: usize) -> std::borrow::Cow<'a, str> {
        let Some(name) = header.names.get(column) else { return "".into() };
        let in_place = self.fields.get(column).filter(|(key, _)| key == name);
        let field = in_place.or_else(|| self.fields.iter().find(|(key, _)| key == name));
        field.map_or("".into(), |(_, value)| object::text(value))
    }
}
