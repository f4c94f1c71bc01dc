//! Rows that a fork has read and scaled, and which wait to be joined into requests in their turn.

use std::{mem, ops::Range};

use tisp_core::{Id, Segment, Tick, Units};

use super::{Collector, Given, Grouping, Row};
use crate::error::{Place, Result};

/// A row of a table, with its values in whole units of the trace.
pub struct ScaledRow<'a> {
    pub id: Id<'a>,
    pub grouping: Grouping,
    /// There are none if the row has no length.
    pub segments: &'a [Segment],
    pub given: Given<'a, Tick, u64>,
    pub bytes: Option<u64>,
}

#[derive(Default)]
pub struct KeptRows {
    rows: Vec<Kept>,
    /// Those of all the rows, one after another.
    segments: Vec<Segment>,
    text: String,
    /// Those that the fork ended with.
    units: Units,
}

/// A [`ScaledRow`], with the places of its segments and its texts.
struct Kept {
    place: Place,
    /// Among the rows of the fork, from 1.
    number: u64,
    id: KeptId,
    grouping: Grouping,
    segments: Range<usize>,
    arrival: Option<Tick>,
    weight: Option<u64>,
    demand: Option<u64>,
    predicted: Option<bool>,
    resource: Option<Range<usize>>,
    blank_column: Option<Range<usize>>,
    bytes: Option<u64>,
}

enum KeptId {
    Number(u64),
    Text(Range<usize>),
}

impl Collector {
    /// As [`push`](Self::push), for the latest row of a table, which a fork keeps.
    #[inline]
    pub fn push_at(&mut self, place: Place, row: &Row<'_>, bytes: Option<u64>) -> Result<()> {
        let (&Row { id, grouping, .. }, given) = (row, self.scale(row)?);
        let segments = mem::take(&mut self.segments);
        let outcome =
            self.add_at(place, ScaledRow { id, grouping, segments: &segments, given, bytes });
        self.segments = segments;
        outcome
    }

    /// The same for a row that needs no scaling.
    #[inline(always)]
    pub fn add_at(&mut self, place: Place, row: ScaledRow<'_>) -> Result<()> {
        if let Some(kept) = &mut self.kept {
            kept.keep(place, self.row_count, row);
            return Ok(());
        }
        if !row.segments.is_empty() {
            self.requests.add(row.id, row.grouping, row.segments, row.given)?;
        }
        row.bytes.inspect(|&bytes| self.rates.add_bytes(row.id, bytes));
        Ok(())
    }

    pub fn into_kept(self) -> KeptRows {
        KeptRows { units: self.units, ..self.kept.unwrap_or_default() }
    }

    /// Whether `kept` is in the units of the trace. It is not if one of its rows needed finer ones.
    pub fn can_add(&self, kept: &KeptRows) -> bool {
        kept.is_empty() || (self.is_under_way() && kept.units == self.units)
    }

    /// Takes `kept` as the next rows.
    pub fn add_kept(&mut self, kept: &KeptRows) -> Result<()> {
        let rows_before = self.row_count;
        for row in &kept.rows {
            self.row_count = rows_before + row.number;
            self.add_at(row.place, kept.scaled(row, self.row_count))
                .or_else(|fault| self.fail_row(self.row_count, row.place, fault))?;
        }
        Ok(())
    }
}

impl KeptRows {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    #[inline(always)]
    fn keep(&mut self, place: Place, number: u64, row: ScaledRow<'_>) {
        let mut keep_text = |text: &str| {
            self.text += text;
            self.text.len() - text.len()..self.text.len()
        };
        let Given { arrival, weight, demand, predicted, resource, blank_column } = row.given;
        self.rows.push(Kept {
            place,
            number,
            id: match row.id {
                Id::Number(number) => KeptId::Number(number),
                Id::Text(text) => KeptId::Text(keep_text(text)),
            },
            grouping: row.grouping,
            segments: self.segments.len()..self.segments.len() + row.segments.len(),
            arrival,
            weight,
            demand,
            predicted,
            resource: resource.map(&mut keep_text),
            blank_column: blank_column.map(keep_text),
            bytes: row.bytes,
        });
        self.segments.extend_from_slice(row.segments);
    }

    /// `number` is that of the row among all, which names a request that has no id.
    #[inline(always)]
    fn scaled(&self, kept: &Kept, number: u64) -> ScaledRow<'_> {
        let text = |range: &Range<usize>| &self.text[range.clone()];
        let &Kept { grouping, arrival, weight, demand, predicted, bytes, .. } = kept;
        let resource = kept.resource.as_ref().map(text);
        let blank_column = kept.blank_column.as_ref().map(text);
        ScaledRow {
            id: match &kept.id {
                _ if grouping == Grouping::Alone => Id::Number(number),
                KeptId::Number(number) => Id::Number(*number),
                KeptId::Text(range) => Id::Text(text(range)),
            },
            grouping,
            segments: &self.segments[kept.segments.clone()],
            given: Given { arrival, weight, demand, predicted, resource, blank_column },
            bytes,
        }
    }
}
