//! Rows of named columns, whichever format holds them.

mod cells;
mod columns;
mod events;
mod names;
mod row_values;

use std::mem;

pub use cells::Cells;
pub use columns::Columns;
pub use names::Role;
use tisp_core::Units;

use self::{events::EventLog, row_values::Values};
use crate::{
    Format,
    collect::{Collector, Grouping, Row},
    error::{Fault, FaultKind, Result, quoted},
    ids::Id,
    values::{Decimal, Times},
};

/// The most rows that wait for an ambiguous value to be settled.
const MAX_WAITING_ROWS: usize = 5_000_000;
const MAX_WAITING_STREAM_ROWS: usize = 100_000;

/// Reads the values in a table's cells, and passes its rows on.
pub struct Table {
    columns: Columns,
    times: Times,
    /// Rows from the first with an ambiguous value on, until a later one settles it.
    waiting: Vec<Cells<'static>>,
    /// Why the first of them waits.
    ambiguity: Option<Fault>,
    has_valid_row: bool,
    events: EventLog,
    spans: Vec<(Decimal, Decimal)>,
}

impl Table {
    pub fn new(sink: &Collector) -> Result<Self> {
        Ok(Self {
            columns: Columns::default(),
            times: Times::new(&sink.options)?,
            waiting: Vec::new(),
            ambiguity: None,
            has_valid_row: false,
            events: EventLog::default(),
            spans: Vec::new(),
        })
    }

    pub fn columns(&self) -> &Columns {
        &self.columns
    }

    pub fn set_columns(&mut self, columns: Columns, sink: &mut Collector) -> Result<()> {
        if columns.has(Role::Supplement) {
            sink.forbid_stream("a Netflix export")?;
            sink.reading.format = Format::Netflix;
        }
        if columns.has(Role::Event) {
            sink.forbid_stream("an event log")?;
        }
        columns.report(&mut sink.reading);
        self.columns = columns;
        Ok(())
    }

    /// Whether whole numbers in every column can go to the collector as they are.
    pub fn takes_integers(&self, units: Units) -> bool {
        let takes = |(role, column): (Role, &columns::Column)| {
            column.indices.len() == 1
                && match role {
                    Role::Id => true,
                    Role::Weight => units.weight_places == 0,
                    Role::Demand => units.demand_places == 0,
                    Role::Start | Role::End | Role::Duration | Role::Arrival => {
                        self.times.counts_ticks(column.unit, units.time.places)
                    }
                    _ => false,
                }
        };
        self.waiting.is_empty() && self.columns.iter().all(takes)
    }

    pub fn push(&mut self, mut cells: Cells<'_>, sink: &mut Collector) -> Result<()> {
        sink.row_count += 1;
        cells.number = sink.row_count;
        let knowledge = self.times.knowledge();
        if self.waiting.is_empty() {
            self.deliver(cells, sink)?;
        } else {
            self.learn_from(&cells);
            self.waiting.push(cells.into_owned());
        }
        if self.times.knowledge() != knowledge {
            self.release(sink)?;
        }
        let most = if sink.is_stream() { MAX_WAITING_STREAM_ROWS } else { MAX_WAITING_ROWS };
        self.ambiguity.take_if(|_| self.waiting.len() > most).map_or(Ok(()), Err)
    }

    /// Passes the row on, or makes it the first to wait.
    fn deliver(&mut self, cells: Cells<'_>, sink: &mut Collector) -> Result<()> {
        let outcome = self.read(&cells, sink);
        if !self.has_valid_row {
            self.times.forget_spelling();
        }
        match outcome {
            Err(fault) if fault.kind() == FaultKind::Ambiguous => {
                self.ambiguity = Some(fault.at(cells.place));
                self.learn_from(&cells);
                self.waiting.push(cells.into_owned());
                Ok(())
            }
            outcome => sink.tolerate(cells.place, outcome),
        }
    }

    /// Shows every value of a waiting row to the parsers. Faults come up again in its turn.
    fn learn_from(&mut self, cells: &Cells<'_>) {
        let roles = Role::ALL.into_iter();
        let valued =
            roles.filter(|role| role.holds_time() || matches!(role, Role::Weight | Role::Demand));
        let nested = cells.spans.iter().flatten().flatten().map(|text| &**text);
        valued
            .filter_map(|role| cells.get(role))
            .chain(nested)
            .for_each(|text| self.times.learn(text));
    }

    fn release(&mut self, sink: &mut Collector) -> Result<()> {
        self.ambiguity = None;
        let mut rows = mem::take(&mut self.waiting).into_iter();
        while let Some(cells) = rows.next() {
            self.deliver(cells, sink)?;
            if !self.waiting.is_empty() {
                self.waiting.extend(rows);
                break;
            }
        }
        Ok(())
    }

    fn read(&mut self, cells: &Cells<'_>, sink: &mut Collector) -> Result<()> {
        if cells.get(Role::Supplement).is_some_and(|kind| !kind.is_empty()) {
            sink.reading.count_skip("trailer or other supplemental video");
            return Ok(());
        }
        let (id, grouping) = match cells.get(Role::Id) {
            None => (Id::Number(cells.number), Grouping::Alone),
            Some("") => return Err(Fault::empty_cell(&self.columns[Role::Id].name)),
            Some(id) => {
                let grouping =
                    if cells.spans.is_some() { Grouping::Complete } else { Grouping::ById };
                (Id::parse(id), grouping)
            }
        };
        let mut values = Values { cells, columns: &self.columns, times: &mut self.times };
        if let Some(event) = cells.get(Role::Event) {
            let (time, given) = (values.point(Role::Time)?, values.given()?);
            self.has_valid_row = true;
            return self.events.push(cells.place, id, time, event, &given);
        }
        self.spans.clear();
        match &cells.spans {
            None => self.spans.push(values.span()?),
            Some(spans) => {
                for [start, end] in spans {
                    self.spans.push(values.between(start, end)?);
                }
            }
        }
        let given = values.given()?;
        self.has_valid_row = true;
        sink.set_time_unit(self.times.unit());
        sink.push(&Row { id, grouping, spans: &self.spans, given })
    }

    /// Says how values have been read so far.
    pub fn report(&self, sink: &mut Collector) {
        self.times.report(sink.units().time.places, &mut sink.reading);
        if let Some(date) = self.columns.ignored_date().filter(|_| self.times.are_times_of_day()) {
            sink.reading.warn(format!(
                "the times have no date, and column {} is not used; a flag can join two \
                 columns, as in ‹start = DATE,START› ‹end = DATE,END›",
                quoted(date)
            ));
        }
    }

    pub fn finish(&mut self, sink: &mut Collector) -> Result<()> {
        self.release(sink)?;
        self.ambiguity.take().map_or(Ok(()), Err)?;
        if self.columns.has(Role::Event) {
            sink.set_time_unit(self.times.unit());
            mem::take(&mut self.events).replay(sink)?;
        }
        if self.times.numbers.assumed_point() && sink.reading.separator == Some("semicolon") {
            sink.reading.warn(
                "numbers such as 1.234 were read as fractions; if the point marks thousands, \
                 pass ‹decimal_mark = comma›",
            );
        }
        self.report(sink);
        Ok(())
    }
}
