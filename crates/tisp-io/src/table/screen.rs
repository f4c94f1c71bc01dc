//! The first look at a row: whether it is a viewing at all, and whether the columns make sense.

use std::{borrow::Cow, sync::Arc};

use tisp_core::{message, setting};

use super::{
    Cell, Cells, Columns, Filter, Role, Table,
    hits::Hits,
    requests::{KnownBy, NOT_SEGMENT},
};
use crate::{
    collect::Collector,
    error::{Fault, Place, Result, quoted},
    values::is_date,
};

impl Table {
    pub fn columns(&self) -> &Columns {
        &self.columns
    }

    /// Reads the rows to come by `columns`, and says so in the reading.
    pub fn set_columns(&mut self, columns: &Arc<Columns>, sink: &mut Collector) -> Result<()> {
        self.return_to_columns(columns);
        let columns = &self.columns;
        if columns.has(Role::Supplement) {
            sink.forbid_stream("a Netflix export")?;
            sink.reading.format = crate::Format::Netflix;
        }
        if columns.has(Role::Event) {
            sink.forbid_stream("an event log")?;
        }
        if columns.has(Role::Predicted) && (columns.has(Role::Event) || columns.are_hits) {
            return Err(Fault::usage(message!(
                setting("predicted"),
                " does not apply to events or hits; convert them to viewings first"
            )));
        }
        if columns.has(Role::Bytes) {
            sink.forbid_stream(setting("bytes"))?;
            sink.rates.use_bytes();
        }
        columns.report(&mut sink.reading);
        if columns.are_hits {
            sink.forbid_stream("a log of hits")?;
            let (gap, tail) = Hits::gap_and_tail(&sink.options);
            sink.reading.note(
                "hits",
                &format!("one viewing until a gap over {gap}, with a tail of {tail}"),
            );
            if self.hits.is_none() {
                self.hits = Some(Hits::new(&sink.options)?);
            }
            sink.has_hits = true;
        }
        sink.sorts_by_start |= columns.sorts_by_start;
        sink.holds_personal_data |= columns.holds_personal_data;
        if columns.is_id_guessed {
            sink.guessed_id = Some(columns[Role::Id].name.clone());
        }
        Ok(())
    }

    /// Goes back to columns that were set earlier.
    pub fn return_to_columns(&mut self, columns: &Arc<Columns>) {
        let as_hits = columns.as_hits.as_ref().filter(|_| self.has_become_hits);
        self.columns = Arc::clone(as_hits.unwrap_or(columns));
    }

    /// Takes a row, unless it is filtered out. `cell` gives the text in a column.
    #[inline]
    pub fn push(&mut self, place: Place, cell: Cell<'_, '_>, sink: &mut Collector) -> Result<bool> {
        self.push_with_spans(place, cell, None, sink)
    }

    /// The same for a row that may hold all the segments of its request.
    pub fn push_with_spans<'a>(
        &mut self,
        place: Place,
        cell: Cell<'_, 'a>,
        spans: Option<Vec<[Cow<'a, str>; 2]>>,
        sink: &mut Collector,
    ) -> Result<bool> {
        if let Some(hits) = &self.columns.as_hits
            && hits.requests.is_download(cell)
            && !(self.columns.product.is_some() && hits.requests.is_sound(cell))
        {
            self.become_hits(sink)?;
        }
        if !passes(&self.columns.filters, cell, &mut self.times, sink)? {
            return Ok(false);
        }
        sink.row_count += 1;
        let mut viewer = None;
        if self.columns.are_hits {
            if !self.columns.requests.is_download(cell) {
                sink.reading.count_skip(NOT_SEGMENT);
                return Ok(false);
            }
            let known = self.columns.requests.viewer(cell);
            let (key, known_by) = known
                .ok_or_else(|| Fault::row("empty cell", "nothing in the row names its viewer"))?;
            self.knows_viewers_by_address |= known_by == KnownBy::Address;
            viewer = Some(key);
        } else if !self.has_valid_row {
            self.look_for_other_reading(cell, sink);
        }
        let mut cells = Cells::new(place, sink.row_count);
        cells.fill(&self.columns, cell);
        (cells.spans, cells.viewer) = (spans, viewer);
        self.accept(&mut cells, sink).map(|()| true)
    }

    /// Whether a row meets these conditions. One that does not is counted.
    pub fn passes(
        &mut self,
        filters: &[Filter],
        cell: Cell<'_, '_>,
        sink: &mut Collector,
    ) -> Result<bool> {
        passes(filters, cell, &mut self.times, sink)
    }

    /// A media segment has shown that the rows so far were requests for pages, and not viewings.
    #[cold]
    fn become_hits(&mut self, sink: &mut Collector) -> Result<()> {
        let columns = Arc::clone(&self.columns);
        sink.start_again(NOT_SEGMENT);
        *self = Self { has_become_hits: true, hits: self.hits.take(), ..Self::new(sink)? };
        self.set_columns(&columns, sink)
    }

    /// Notes a first row whose times are, or could be, times of day, beside unused columns of dates.
    #[cold]
    fn look_for_other_reading(&mut self, cell: Cell<'_, '_>, sink: &mut Collector) {
        let is_hour = |role| match self.columns[role].indices[..] {
            [index] => cell(index).parse().is_ok_and(|hour: u8| hour <= 24),
            _ => false,
        };
        let is_clock = |index: &usize| cell(*index).contains(':') && !is_date(&cell(*index));
        if matches!(&self.columns[Role::Start].indices[..], [only] if is_clock(only)) {
            self.other_reading = self.advice_on_date();
        }
        if sink.options.start.is_some() || !is_hour(Role::Start) || !is_hour(Role::End) {
            return;
        }
        let mut dates = self.columns.ignored.iter().filter(|(index, _)| is_date(&cell(*index)));
        if let (Some((_, first)), Some((_, second))) = (dates.next(), dates.next()) {
            let [start, end] =
                [Role::Start, Role::End].map(|role| quoted(&self.columns[role].name));
            let doubt = message!(
                "{start} and {end} may be hours of the day, and ",
                quoted(first),
                " and ",
                quoted(second),
                " hold dates; name the columns of the times with ",
                setting("start"),
                " and ",
                setting("end")
            );
            sink.reading.warn(&doubt);
            self.other_reading = Some(doubt);
        }
    }
}

#[inline]
fn passes(
    filters: &[Filter],
    cell: Cell<'_, '_>,
    times: &mut crate::values::Times,
    sink: &mut Collector,
) -> Result<bool> {
    for filter in filters {
        let outcome = filter.accepts(&cell(filter.index), times);
        if !matches!(outcome, Ok(true)) {
            sink.row_count += 1;
            return outcome.inspect(|_| sink.reading.count_skip(filter.reason));
        }
    }
    Ok(true)
}
