//! The units of durations, which Parquet itself stores as bare integers.
//!
//! Arrow keeps its schema in the footer as a FlatBuffer. Only a few numbers are needed from it.

use base64::{Engine, engine::general_purpose::STANDARD};
use parquet::file::metadata::FileMetaData;

const DURATION_TYPE: u8 = 18;

// The places of values in the tables of Arrow's `Message.fbs` and `Schema.fbs`.
const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_KIND: usize = 2;
const FIELD_TYPE: usize = 3;
const FIELD_CHILDREN: usize = 5;
const DURATION_UNIT: usize = 0;

/// The nanoseconds in one unit of `column`, if Arrow wrote it as a duration.
pub fn duration_nanos(metadata: &FileMetaData, column: &str) -> Option<i128> {
    let entry = metadata.key_value_metadata()?.iter().find(|entry| entry.key == "ARROW:schema")?;
    let bytes = STANDARD.decode(entry.value.as_ref()?).ok()?;
    let buffer = Buffer(bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?);
    let schema = buffer.child(buffer.follow(0)?, MESSAGE_HEADER)?;
    let (mut fields, mut field) = (buffer.child(schema, SCHEMA_FIELDS), None);
    for name in column.split('.') {
        field = buffer.field_named(fields?, name);
        fields = buffer.child(field?, FIELD_CHILDREN);
    }
    if *buffer.0.get(buffer.slot(field?, FIELD_TYPE_KIND)?)? != DURATION_TYPE {
        return None;
    }
    // Seconds, milliseconds (the default), microseconds or nanoseconds.
    let unit = buffer
        .slot(buffer.child(field?, FIELD_TYPE)?, DURATION_UNIT)
        .map_or(Some(1), |at| buffer.short(at))?;
    [1_000_000_000, 1_000_000, 1_000, 1].get(unit).copied()
}

struct Buffer<'a>(&'a [u8]);

impl Buffer<'_> {
    fn word(&self, at: usize) -> Option<u32> {
        self.0.get(at..)?.first_chunk().copied().map(u32::from_le_bytes)
    }

    fn short(&self, at: usize) -> Option<usize> {
        self.0.get(at..)?.first_chunk().map(|&bytes| u16::from_le_bytes(bytes).into())
    }

    /// Where the offset at `at` points.
    fn follow(&self, at: usize) -> Option<usize> {
        at.checked_add(self.word(at)? as usize)
    }

    /// Where a table keeps its value with this `index`, unless that is the default.
    fn slot(&self, table: usize, index: usize) -> Option<usize> {
        let layout = table.checked_add_signed(-(self.word(table)?.cast_signed() as isize))?;
        let entry = Some(4 + 2 * index).filter(|&entry| Some(entry) < self.short(layout))?;
        self.short(layout + entry).filter(|&offset| offset > 0).map(|offset| table + offset)
    }

    fn child(&self, table: usize, index: usize) -> Option<usize> {
        self.follow(self.slot(table, index)?)
    }

    fn field_named(&self, list: usize, name: &str) -> Option<usize> {
        let name_of = |field| {
            let at = self.child(field, FIELD_NAME)?;
            self.0.get(at + 4..)?.get(..self.word(at)? as usize)
        };
        let mut fields =
            (1..=self.word(list)? as usize).map_while(|nth| self.follow(list + 4 * nth));
        fields.find(|&field| name_of(field) == Some(name.as_bytes()))
    }
}
