//! Rows that a fork has read and scaled, and which wait to be joined into requests in their turn.

use std::{mem, ops::Range};

use tisp_core::{Id, Segment, Tick, Units};

use super::{Collector, Given, Grouping, Row};
use crate::error::{Place, Result};

/// In one piece of a text or one batch of Parquet.
const USUAL_ROWS: usize = 2048;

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
    /// Of the rows that have any, in order.
    details: Vec<Details>,
    /// Those of all the rows, one after another.
    segments: Vec<Segment>,
    text: String,
    /// Those that the fork ended with.
    units: Units,
}

/// What most [`ScaledRow`]s have. It is kept small, since another core may read it.
struct Kept {
    place: Place,
    /// Among the rows of the fork, from 1.
    number: u64,
    id: KeptId,
    grouping: Grouping,
    segment_count: u32,
    arrival: Option<Tick>,
    has_details: bool,
}

enum KeptId {
    Number(u64),
    Text(Range<usize>),
}

/// The rest of a row, with the places of its texts.
struct Details {
    weight: Option<u64>,
    demand: Option<u64>,
    predicted: Option<bool>,
    resource: Option<Range<usize>>,
    blank_column: Option<Range<usize>>,
    bytes: Option<u64>,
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
        let (mut segments, mut details) = (&kept.segments[..], kept.details.iter());
        for row in &kept.rows {
            self.row_count = rows_before + row.number;
            let segments = segments.split_off(..row.segment_count as usize).unwrap_or_default();
            let details = if row.has_details { details.next() } else { None };
            self.add_at(row.place, kept.scaled(row, self.row_count, segments, details))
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
        if self.rows.is_empty() {
            self.rows.reserve(USUAL_ROWS);
            self.segments.reserve(USUAL_ROWS);
        }
        let mut keep_text = |text: &str| {
            self.text += text;
            self.text.len() - text.len()..self.text.len()
        };
        let Given { arrival, weight, demand, predicted, resource, blank_column } = row.given;
        let id = match row.id {
            Id::Number(number) => KeptId::Number(number),
            Id::Text(text) => KeptId::Text(keep_text(text)),
        };
        let has_details = weight.or(demand).or(row.bytes).is_some()
            || predicted.is_some()
            || resource.or(blank_column).is_some();
        if has_details {
            let (resource, blank_column) =
                (resource.map(&mut keep_text), blank_column.map(keep_text));
            let bytes = row.bytes;
            self.details.push(Details { weight, demand, predicted, resource, blank_column, bytes });
        }
        let (grouping, segment_count) = (row.grouping, row.segments.len() as u32);
        self.rows.push(Kept { place, number, id, grouping, segment_count, arrival, has_details });
        match row.segments {
            [only] => self.segments.push(*only),
            several => self.segments.extend_from_slice(several),
        }
    }

    /// `number` is that of the row among all, which names a request that has no id.
    #[inline(always)]
    fn scaled<'a>(
        &'a self,
        kept: &Kept,
        number: u64,
        segments: &'a [Segment],
        details: Option<&Details>,
    ) -> ScaledRow<'a> {
        let text = |range: &Range<usize>| &self.text[range.clone()];
        let id = match &kept.id {
            _ if kept.grouping == Grouping::Alone => Id::Number(number),
            KeptId::Number(number) => Id::Number(*number),
            KeptId::Text(range) => Id::Text(text(range)),
        };
        let given = details.map_or(Given::default(), |details| Given {
            weight: details.weight,
            demand: details.demand,
            predicted: details.predicted,
            resource: details.resource.as_ref().map(text),
            blank_column: details.blank_column.as_ref().map(text),
            arrival: None,
        });
        let (given, bytes) =
            (Given { arrival: kept.arrival, ..given }, details.and_then(|it| it.bytes));
        ScaledRow { id, grouping: kept.grouping, segments, given, bytes }
    }
}
