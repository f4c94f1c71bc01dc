//! Rows of named columns, whichever format holds them.

mod cells;
mod columns;
mod event_names;
mod events;
mod filter;
mod finish;
mod hits;
mod integers;
mod names;
pub mod products;
mod requests;
mod row_values;
mod screen;
mod search;
mod typed_rows;

use std::{mem, sync::Arc};

use rustc_hash::FxHashMap;
use tisp_core::{Id, Message, message, setting};

pub use self::typed_rows::TypedRows;
use self::{
    cells::{Cell, Cells},
    events::EventLog,
    hits::Hits,
    row_values::Values,
};
pub use self::{
    columns::Columns,
    filter::Filter,
    integers::IntegerRow,
    names::{Role, simplified},
    requests::is_segment,
};
use crate::{
    collect::{Collector, Grouping, Row},
    error::{Fault, FaultKind, Result},
    values::{Decimal, Times},
};

/// The most rows that wait for an ambiguous value to be settled.
const MAX_WAITING_ROWS: usize = 5_000_000;
const MAX_WAITING_STREAM_ROWS: usize = 100_000;

/// Reads the values in a table's cells, and passes its rows on. One serves all the files of a trace.
pub struct Table {
    columns: Arc<Columns>,
    times: Times,
    /// Rows from the first with an ambiguous value on, until a later one settles it.
    waiting: Vec<(Cells<'static>, Arc<Columns>)>,
    /// Why the first of them waits.
    ambiguity: Option<Fault>,
    has_valid_row: bool,
    events: EventLog,
    /// Present once columns of hits have been set.
    hits: Option<Hits>,
    has_become_hits: bool,
    knows_viewers_by_address: bool,
    /// Rows without an end, and their columns. They wait for the end of the log.
    open_rows: Vec<(Cells<'static>, Arc<Columns>)>,
    /// The number that stands for each address or user agent, by its hash.
    pseudonyms: FxHashMap<u128, usize>,
    /// Advice on other columns that would fit, for when a row ends before it starts.
    other_reading: Option<Message>,
    spans: Vec<(Decimal, Decimal)>,
}

impl Table {
    pub fn new(sink: &Collector) -> Result<Self> {
        if sink.options.decimals.is_some_and(|decimals| decimals > 9) {
            return Err(Fault::usage(message!(setting("decimals"), " takes a number from 0 to 9")));
        }
        Filter::given_columns(&sink.options)?;
        Ok(Self {
            columns: Arc::default(),
            times: Times::new(&sink.options)?,
            waiting: Vec::new(),
            ambiguity: None,
            has_valid_row: false,
            events: EventLog::new(&sink.options),
            hits: None,
            has_become_hits: false,
            knows_viewers_by_address: false,
            open_rows: Vec::new(),
            pseudonyms: FxHashMap::default(),
            other_reading: None,
            spans: Vec::new(),
        })
    }

    /// Whether whole numbers in every column can go to the collector as they are.
    pub fn takes_integers(&self, sink: &Collector) -> bool {
        let units = sink.units();
        let takes = |(role, column): (Role, &columns::Column)| {
            column.indices.len() == 1
                && match role {
                    Role::Id => !column.is_personal,
                    Role::Predicted => false,
                    Role::Weight => units.weight_places == 0,
                    Role::Demand => units.demand_places == 0,
                    Role::Start | Role::End | Role::Duration | Role::Arrival => {
                        self.times.counts_ticks(column.unit, units.time.places)
                    }
                    _ => false,
                }
        };
        !sink.requests.is_untouched()
            && self.waiting.is_empty()
            && self.columns.iter().all(takes)
            && self.columns.filters.is_empty()
            && self.columns.as_hits.is_none()
    }

    fn accept(&mut self, cells: &mut Cells<'_>, sink: &mut Collector) -> Result<()> {
        for role in
            [Role::Id, Role::Resource].into_iter().filter(|&role| self.columns[role].is_personal)
        {
            if let Some(text) = cells.get(role).filter(|text| !text.is_empty()) {
                let next = self.pseudonyms.len() + 1;
                let number = *self.pseudonyms.entry(Id::Text(text).key()).or_insert(next);
                cells.set(role, format!("client {number}"));
            }
        }
        let knowledge = self.times.knowledge();
        if self.waiting.is_empty() {
            self.deliver(cells, sink)?;
        } else {
            self.put_off(cells);
        }
        if self.times.knowledge() != knowledge {
            self.release(sink)?;
        }
        let most = if sink.is_stream() { MAX_WAITING_STREAM_ROWS } else { MAX_WAITING_ROWS };
        self.ambiguity.take_if(|_| self.waiting.len() > most).map_or(Ok(()), Err)
    }

    /// Passes the row on, or makes it the first to wait.
    fn deliver(&mut self, cells: &Cells<'_>, sink: &mut Collector) -> Result<()> {
        let outcome = self.read(cells, sink);
        if !self.has_valid_row {
            self.times.forget_spelling();
        }
        match outcome {
            Err(fault) if fault.kind() == FaultKind::Ambiguous => {
                self.ambiguity =
                    Some(fault.at(cells.place).in_file(sink.file_of_row(cells.number)));
                self.put_off(cells);
                Ok(())
            }
            outcome => outcome
                .or_else(|fault| sink.fail_row(cells.number, cells.place, self.with_advice(fault))),
        }
    }

    /// Where other columns would fit, skipping the rows that end too soon would give a wrong answer.
    #[cold]
    fn with_advice(&self, fault: Fault) -> Fault {
        match &self.other_reading {
            Some(advice) if fault.kind() == FaultKind::Row("end before start") => {
                fault.because(advice)
            }
            _ => fault,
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

    /// Keeps a row until its spelling is settled.
    #[cold]
    fn put_off(&mut self, cells: &Cells<'_>) {
        self.learn_from(cells);
        self.waiting.push((cells.to_owned(), Arc::clone(&self.columns)));
    }

    fn release(&mut self, sink: &mut Collector) -> Result<()> {
        self.ambiguity = None;
        let mut rows = mem::take(&mut self.waiting).into_iter();
        let current = Arc::clone(&self.columns);
        while let Some((cells, columns)) = rows.next() {
            self.columns = columns;
            self.deliver(&cells, sink)?;
            if !self.waiting.is_empty() {
                self.waiting.extend(rows);
                break;
            }
        }
        self.columns = current;
        Ok(())
    }

    fn read(&mut self, cells: &Cells<'_>, sink: &mut Collector) -> Result<()> {
        if cells.get(Role::Supplement).is_some_and(|kind| !kind.is_empty()) {
            sink.reading.count_skip("trailer or other supplemental video");
            return Ok(());
        }
        let mut values = Values { cells, columns: &self.columns, times: &mut self.times };
        if let (Some(viewer), Some(hits)) = (cells.viewer, &mut self.hits) {
            hits.push(viewer, &mut values)?;
            self.has_valid_row = true;
            return Ok(());
        }
        if cells.get(Role::Event).is_some() {
            self.events.push(identify(cells, &self.columns)?.0, &mut values)?;
            self.has_valid_row = true;
            return Ok(());
        }
        self.spans.clear();
        match &cells.spans {
            Some(spans) => {
                for [start, end] in spans {
                    self.spans.push(values.between(start, end)?);
                }
            }
            None => match values.span() {
                Ok(span) => self.spans.push(span),
                Err(_) if values.is_open() && !sink.is_stream() => {
                    values.point(Role::Start)?;
                    self.has_valid_row = true;
                    self.open_rows.push((cells.to_owned(), Arc::clone(&self.columns)));
                    return Ok(());
                }
                Err(fault) => return Err(fault),
            },
        }
        self.pass_on(cells, sink)
    }

    /// Gives the collector the row, whose spans have been read.
    #[inline]
    fn pass_on(&mut self, cells: &Cells<'_>, sink: &mut Collector) -> Result<()> {
        let (id, grouping) = identify(cells, &self.columns)?;
        let mut values = Values { cells, columns: &self.columns, times: &mut self.times };
        let (mut given, bytes) = (values.given()?, values.bytes()?);
        if self.columns.rate_unit.is_some()
            && !sink.is_stream()
            && sink.rates.take_unknown(id, &mut given.demand)
        {
            given.blank_column =
                values.blank_among(&[Role::Arrival, Role::Weight, Role::Resource, Role::Predicted]);
        }
        self.has_valid_row = true;
        sink.set_time_unit(self.times.unit());
        sink.push(&Row { id, grouping, spans: &self.spans, given })?;
        bytes.inspect(|&bytes| sink.rates.add_bytes(id, bytes));
        Ok(())
    }
}

#[inline]
fn identify<'a>(cells: &'a Cells<'_>, columns: &Columns) -> Result<(Id<'a>, Grouping)> {
    match cells.get(Role::Id) {
        None => Ok((Id::Number(cells.number), Grouping::Alone)),
        Some("") => Err(Fault::empty_cell(&columns[Role::Id].name)),
        Some(id) if cells.spans.is_some() => Ok((Id::parse(id), Grouping::Complete)),
        Some(id) => Ok((Id::parse(id), Grouping::ById)),
    }
}
