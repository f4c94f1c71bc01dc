//! Reads each row by the roles of its columns, as a viewing, an event or a download.

mod fork;
mod other_columns;
mod waiting;

use std::{mem, sync::Arc};

use tisp_core::{Id, Message, message, setting};

pub use self::fork::RowsPart;
use super::{
    Cell, Columns, Filter, QuickRow, Record, Role, Values,
    cells::{Cells, KeptRow, Pseudonyms},
    events::EventLog,
};
use crate::{
    Format, ReadOptions,
    collect::{Collector, Grouping, Row},
    doubts::{self, SampledSpan},
    downloads::{DownloadLog, is_segment},
    error::{Fault, FaultKind, Result},
    values::{Decimal, Times, TimesState},
};

pub struct RowReader {
    times: Times,
    /// Rows from the first with an ambiguous value on, until a later one settles it.
    waiting: Vec<KeptRow>,
    /// Why the first of them waits.
    ambiguity: Option<Fault>,
    has_valid_row: bool,
    events: EventLog,
    /// Present once columns of downloads have been met.
    downloads: Option<DownloadLog>,
    /// Rows without an end. They wait for the end of the log.
    open_rows: Vec<KeptRow>,
    pseudonyms: Pseudonyms,
    /// Advice on other columns that would fit, for when a row ends before it starts.
    other_reading: Option<Message>,
    /// For times of day, how to give them the dates in a column that is not used.
    advice_on_date: Option<Message>,
    /// The rows taken for viewings whose URL is that of a segment.
    segment_rows: u64,
    /// Those of the current row.
    spans: Vec<(Decimal, Decimal)>,
    /// Present while the rows of a sample are read.
    sampled_spans: Option<Vec<SampledSpan>>,
    /// Whether rows may lack a rate, which the collector must then know.
    has_rates: bool,
    /// Present if it reads rows apart from the rest: what was known of the times when it began.
    times_at_fork: Option<TimesState>,
}

impl RowReader {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        Ok(Self::with(Times::new(options)?))
    }

    fn with(times: Times) -> Self {
        Self {
            times,
            waiting: Vec::new(),
            ambiguity: None,
            has_valid_row: false,
            events: EventLog::default(),
            downloads: None,
            open_rows: Vec::new(),
            pseudonyms: Pseudonyms::default(),
            other_reading: None,
            advice_on_date: None,
            segment_rows: 0,
            spans: Vec::new(),
            sampled_spans: None,
            has_rates: false,
            times_at_fork: None,
        }
    }

    /// Checks that rows with these columns can be read, and says in the reading how they will be.
    pub fn prepare_for(&mut self, columns: &Columns, sink: &mut Collector) -> Result<()> {
        if columns.has(Role::Supplement) {
            sink.forbid_stream("a Netflix export")?;
            sink.reading.format = Format::Netflix;
        }
        if columns.has(Role::Event) {
            sink.forbid_stream("an event log")?;
        }
        if columns.has(Role::Predicted) && (columns.has(Role::Event) || columns.requests.is_some())
        {
            return Err(Fault::usage(message!(
                setting("predicted"),
                " does not apply to events or downloads; convert them to viewings first"
            )));
        }
        if columns.has(Role::Bytes) {
            sink.forbid_stream(setting("bytes"))?;
            sink.rates.use_bytes();
        }
        if let Some(requests) = &columns.requests {
            let downloads = match &mut self.downloads {
                Some(downloads) => downloads,
                none => none.insert(DownloadLog::new(&sink.options)?),
            };
            downloads.prepare_for(requests, sink)?;
            sink.has_downloads = true;
        }
        columns.report(&mut sink.reading);
        self.has_rates |= columns.rate_unit.is_some();
        self.advice_on_date = columns.advice_on_date();
        sink.sorts_by_start |= columns.sorts_by_start;
        sink.holds_personal_data |= columns.holds_personal_data;
        if columns.is_id_guessed {
            sink.guessed_id = Some(columns[Role::Id].name.clone());
        }
        Ok(())
    }

    /// The fast path for rows with these columns, if they can take it now.
    pub fn quick_row(&self, columns: &Columns, sink: &Collector) -> Option<QuickRow> {
        let is_under_way = sink.is_under_way() && self.waiting.is_empty();
        is_under_way.then(|| QuickRow::of(columns, &self.times, sink.units()))?
    }

    /// Starts or stops recording the span of each row, and gives those so far.
    pub fn record_spans(&mut self, is_recording: bool) -> Vec<SampledSpan> {
        mem::replace(&mut self.sampled_spans, is_recording.then(Vec::new)).unwrap_or_default()
    }

    /// Whether a row meets these conditions. One that does not is counted.
    #[inline(always)]
    pub fn passes<'a>(
        &mut self,
        filters: &[Filter],
        cell: impl Cell<'a>,
        sink: &mut Collector,
    ) -> Result<bool> {
        for filter in filters {
            if !filter.accepts(&cell(filter.index), &mut self.times)? {
                sink.reading.count_skip(filter.reason);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reads the row with this `number`, or keeps it for later.
    pub fn read<'a>(
        &mut self,
        columns: &Arc<Columns>,
        record: Record<'a, impl Cell<'a>>,
        number: u64,
        sink: &mut Collector,
    ) -> Result<()> {
        let Record { place, cell, spans, .. } = record;
        if !self.passes(&columns.filters, cell, sink)? {
            return Ok(());
        }
        let mut hit = None;
        if let (Some(requests), Some(downloads)) = (&columns.requests, &mut self.downloads) {
            hit = downloads.screen(requests, cell, sink)?;
            if hit.is_none() {
                return Ok(());
            }
        } else if !self.has_valid_row {
            let advice = other_columns::advice(columns, cell, sink);
            self.other_reading = advice.or(self.other_reading.take());
        }
        self.segment_rows +=
            u64::from(columns.watched_urls.is_some_and(|url| is_segment(&cell(url))));
        let (mut cells, mut made) = (Cells::new(place, number), Vec::new());
        (cells.spans, cells.hit) = (spans, hit.as_ref());
        cells.fill(columns, cell, &mut self.pseudonyms, &mut made);
        self.deliver_in_turn(&cells, columns, sink)
    }

    /// Passes the row on, or makes it the first to wait.
    #[inline(always)]
    fn deliver(
        &mut self,
        cells: &Cells<'_>,
        columns: &Arc<Columns>,
        sink: &mut Collector,
    ) -> Result<()> {
        let outcome = self.interpret(cells, columns, sink);
        if !self.has_valid_row {
            self.times.forget_spelling();
        }
        let Err(fault) = outcome else { return Ok(()) };
        match (fault.kind(), &self.other_reading) {
            (FaultKind::Ambiguous, _) => {
                self.ambiguity =
                    Some(fault.at(cells.place).in_file(sink.file_of_row(cells.number)));
                self.put_off(cells, columns);
                Ok(())
            }
            // Where other columns would fit, skipping such rows would give a wrong answer.
            (FaultKind::Row("end before start"), Some(advice)) => {
                sink.fail_row(cells.number, cells.place, fault.because(advice))
            }
            _ => sink.fail_row(cells.number, cells.place, fault),
        }
    }

    fn interpret(
        &mut self,
        cells: &Cells<'_>,
        columns: &Arc<Columns>,
        sink: &mut Collector,
    ) -> Result<()> {
        if cells.get(Role::Supplement).is_some_and(|kind| !kind.is_empty()) {
            sink.reading.count_skip("trailer or other supplemental video");
            return Ok(());
        }
        let mut values = Values { cells, columns, times: &mut self.times };
        self.spans.clear();
        if let (Some(hit), Some(downloads)) = (cells.hit, &mut self.downloads) {
            downloads.push(hit, &mut values, sink)?;
        } else if cells.get(Role::Event).is_some() {
            self.events.push(identify(cells, columns)?.0, &mut values, &sink.options)?;
        } else if let Some(spans) = cells.spans {
            for [start, end] in spans {
                self.spans.push(values.between(start, end)?);
            }
            return self.pass_on(cells, columns, sink);
        } else {
            match values.span() {
                Ok(span) => {
                    self.spans.push(span);
                    if let Some(sampled) = &mut self.sampled_spans {
                        sampled.push(SampledSpan {
                            row_number: cells.number,
                            start: span.0.to_f64(),
                            end: span.1.to_f64(),
                        });
                    }
                    return self.pass_on(cells, columns, sink);
                }
                Err(_) if values.is_open() && !sink.is_stream() => {
                    values.point(Role::Start)?;
                    self.open_rows.push(cells.keep(columns));
                }
                Err(fault) => return Err(fault),
            }
        }
        self.has_valid_row = true;
        Ok(())
    }

    /// Gives the collector the row, whose spans have been read.
    #[inline]
    fn pass_on(
        &mut self,
        cells: &Cells<'_>,
        columns: &Columns,
        sink: &mut Collector,
    ) -> Result<()> {
        let (id, grouping) = identify(cells, columns)?;
        let mut values = Values { cells, columns, times: &mut self.times };
        let (mut given, bytes) = (values.given()?, values.bytes()?);
        if columns.rate_unit.is_some()
            && !sink.is_stream()
            && sink.rates.take_unknown(id, &mut given.demand)
        {
            given.blank_column =
                values.blank_among(&[Role::Arrival, Role::Weight, Role::Resource, Role::Predicted]);
        }
        self.has_valid_row = true;
        sink.set_time_unit(self.times.unit());
        sink.push_at(cells.place, &Row { id, grouping, spans: &self.spans, given }, bytes)
    }

    /// Says how values have been read so far.
    pub fn report(&self, sink: &mut Collector) {
        self.times.report(sink.units().time.places, &mut sink.reading);
        if let Some(advice) = self.advice_on_date.as_ref().filter(|_| self.times.are_times_of_day())
        {
            sink.reading.warn(advice);
        }
    }

    pub fn finish(&mut self, sink: &mut Collector) -> Result<()> {
        self.release(sink)?;
        self.ambiguity.take().map_or(Ok(()), Err)?;
        if !self.events.is_empty() {
            sink.set_time_unit(self.times.unit());
            mem::take(&mut self.events).replay(self.times.are_times_of_day(), sink)?;
        }
        if let Some(downloads) = self.downloads.take() {
            downloads.finish(self.times.unit().kind, sink)?;
        }
        self.close_open_rows(sink)?;
        if self.times.numbers.assumed_point() && sink.reading.separator == Some("semicolon") {
            sink.reading.warn(message!(
                "numbers such as 1.234 were read as fractions; if the point marks thousands, pass ",
                setting("decimal_mark").to("comma")
            ));
        }
        doubts::test_segment_rows(self.segment_rows, sink);
        self.report(sink);
        sink.first_fault(Ok(()))?;
        sink.refuse_if_all_skipped()
    }
}

#[inline]
fn identify<'a>(cells: &Cells<'a>, columns: &Columns) -> Result<(Id<'a>, Grouping)> {
    match cells.get(Role::Id) {
        Some("") if !columns.product.is_some_and(|product| product.lacks_some_ids) => {
            Err(Fault::empty_cell(&columns[Role::Id].name))
        }
        None | Some("") => Ok((Id::Number(cells.number), Grouping::Alone)),
        Some(id) if cells.spans.is_some() => Ok((Id::parse(id), Grouping::Complete)),
        Some(id) => Ok((Id::parse(id), Grouping::ById)),
    }
}
