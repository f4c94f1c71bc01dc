//! From rows of named cells, whichever format holds them, to viewings.
//!
//! The first rows are held as a `sample`. Their values and names give an `understanding` of what a
//! row is, and from it the `columns` of each header get their roles. Then every row, those of the
//! sample first, is read by those roles (`rows`) as a viewing, an event or a download.

mod cells;
mod columns;
mod event_names;
mod events;
mod filter;
mod header;
mod names;
mod part;
pub mod products;
mod quick_row;
mod row_values;
mod rows;
mod sample;
mod search;
mod typed_rows;
mod understanding;

use std::{borrow::Cow, mem, sync::Arc};

use rustc_hash::FxHashMap;
use tisp_core::{message, setting};

pub use self::{
    columns::Columns,
    filter::Filter,
    header::{Cell, Header, Origin, Record},
    names::{Role, VIEWER_SYNONYMS, column_named, columns_named, simplified},
    part::Part,
    quick_row::QuickRow,
    row_values::Values,
    sample::{Survey, Surveyed},
    typed_rows::TypedRows,
};
use self::{rows::RowReader, sample::Sample, understanding::Understanding};
use crate::{
    ReadOptions,
    collect::Collector,
    doubts::{self, RepeatedFiles},
    error::{Fault, FaultKind, Place, Result},
};

/// Takes the rows of all the files of a trace.
pub struct Table {
    sample: Sample,
    /// By family of headers.
    understood: FxHashMap<u64, Arc<Understanding>>,
    reader: RowReader,
    /// Present if the trace may have several files.
    repeated_files: Option<RepeatedFiles>,
    /// Whether any header has been given roles.
    has_columns: bool,
    /// The columns that conditions name and no header has had yet.
    unseen_in_conditions: Vec<String>,
}

/// The roles that `header` would get if `first_row` were all of its sample. With no row, its names
/// decide. This is for finding a table in a file, and the whole sample then has the last word.
pub fn try_columns(
    header: &Arc<Header>,
    first_row: Option<&[Cow<'_, str>]>,
    options: &ReadOptions,
) -> Result<Columns> {
    let (mut sample, options) = (Sample::default(), header.options.as_ref().unwrap_or(options));
    if let Some(cells) = first_row {
        let cell = |column| cells.get(column).cloned().unwrap_or_default();
        sample.hold(header, Record::new(Place::Row(1), cell), 1);
    }
    Columns::new(header, &Understanding::of(header, &sample.survey(header), options), options)
}

impl Table {
    pub fn new(sink: &Collector) -> Result<Self> {
        if sink.options.decimals.is_some_and(|decimals| decimals > 9) {
            return Err(Fault::usage(message!(setting("decimals"), " takes a number from 0 to 9")));
        }
        let in_conditions = Filter::given_columns(&sink.options)?;
        Ok(Self {
            sample: Sample::default(),
            understood: FxHashMap::default(),
            reader: RowReader::new(&sink.options)?,
            repeated_files: None,
            has_columns: false,
            unseen_in_conditions: in_conditions.into_iter().map(Into::into).collect(),
        })
    }

    /// Says that a new file begins, and whether another may follow it.
    pub fn begin_file(&mut self, may_have_more: bool) {
        if may_have_more {
            self.repeated_files.get_or_insert_default();
        }
        self.repeated_files.iter_mut().for_each(RepeatedFiles::begin_file);
    }

    /// Says that rows with `header` may follow, so that it is checked and reported even if none does.
    pub fn announce(&mut self, header: &Arc<Header>, sink: &mut Collector) -> Result<()> {
        if self.understood.contains_key(&header.family) {
            return self.give_roles(header, sink).map(drop);
        }
        if self.sample.headers.iter().all(|(known, _)| known.family != header.family) {
            self.sample.headers.push((Arc::clone(header), sink.row_count + 1));
        }
        Ok(())
    }

    /// Takes a row. An error is about this row, unless it names another place.
    #[inline]
    pub fn push<'a>(
        &mut self,
        header: &Arc<Header>,
        record: Record<'a, impl Cell<'a>>,
        sink: &mut Collector,
    ) -> Result<()> {
        if header.columns.get().is_none() && !self.understood.contains_key(&header.family) {
            self.announce(header, sink)?;
        }
        sink.row_count += 1;
        if let Some(repeated_files) = &mut self.repeated_files {
            repeated_files.check_row(record.hash(header), sink);
        }
        if self.sample.is_empty() {
            return self.read(header, record, sink.row_count, sink);
        }
        self.sample.hold(header, record, sink.row_count);
        if self.sample.is_full() { self.settle(sink) } else { Ok(()) }
    }

    /// The roles of `header`, if its rows can go to the collector without being read as text.
    pub fn quick_row(&self, header: &Header, sink: &Collector) -> Option<QuickRow> {
        let columns = header.columns().filter(|_| !self.needs_rows())?;
        self.reader.quick_row(columns, sink)
    }

    /// Whether it has yet to see the first rows of the current file.
    fn needs_rows(&self) -> bool {
        !self.sample.is_empty()
            || self.repeated_files.as_ref().is_some_and(RepeatedFiles::needs_rows)
    }

    /// Ends the sample with its file, unless it is of a web server, whose next file may say more.
    pub fn end_file(&mut self, sink: &mut Collector) -> Result<()> {
        let has_urls = |(header, _): &(Arc<Header>, u64)| {
            self.sample.survey(header).shaped(crate::values::Shape::Url).next().is_some()
        };
        if self.sample.headers.iter().any(has_urls) { Ok(()) } else { self.settle(sink) }
    }

    /// Ends the sample now: works out what its rows are, and reads them.
    pub fn settle(&mut self, sink: &mut Collector) -> Result<()> {
        if self.sample.is_empty() {
            return Ok(());
        }
        let sample = mem::take(&mut self.sample);
        let surveys: Vec<_> =
            sample.headers.iter().map(|(header, _)| sample.survey(header)).collect();
        for ((header, next_row), survey) in sample.headers.iter().zip(&surveys) {
            let options = header.options.as_ref().unwrap_or(&sink.options);
            self.understood
                .insert(header.family, Understanding::of(header, survey, options).into());
            if header.origin == Origin::Table {
                self.give_roles(header, sink)
                    .map_err(|fault| sink.fail_before(*next_row, fault))?;
            }
        }
        self.reader.record_spans(true);
        for row in &sample.rows {
            let cell = |column| Cow::Borrowed(sample.cell(row, column));
            let record = Record { spans: row.spans.as_deref(), ..Record::new(row.place, cell) };
            self.read(&row.header, record, row.number, sink)
                .or_else(|fault| sink.fail_row(row.number, row.place, fault))
                .map_err(|fault| sink.fail_before(row.number, fault))?;
        }
        let spans = self.reader.record_spans(false);
        for ((header, _), survey) in sample.headers.iter().zip(&surveys) {
            if let Some(columns) = header.columns() {
                doubts::test_spans(columns, survey, &spans, sink);
            }
        }
        self.report(sink);
        Ok(())
    }

    #[inline]
    fn read<'a>(
        &mut self,
        header: &Header,
        record: Record<'a, impl Cell<'a>>,
        number: u64,
        sink: &mut Collector,
    ) -> Result<()> {
        let columns = match header.columns.get() {
            Some(columns) => columns,
            None => match self.give_roles(header, sink) {
                Ok(columns) => columns,
                Err(fault) => return self.refuse_row(header, record.cell, fault, sink),
            },
        };
        self.reader.read(columns, record, number, sink)
    }

    fn give_roles<'h>(
        &mut self,
        header: &'h Header,
        sink: &mut Collector,
    ) -> Result<&'h Arc<Columns>> {
        if let Some(columns) = header.columns.get() {
            return Ok(columns);
        }
        let names: Vec<_> = header.names.iter().map(String::as_str).collect();
        self.unseen_in_conditions.retain(|name| column_named(&names, name).is_err());
        let options = header.options.as_ref().unwrap_or(&sink.options);
        let columns = Columns::new(header, &self.understood[&header.family], options)
            .map_err(|fault| header.place.into_iter().fold(fault, Fault::at))?;
        self.reader.prepare_for(&columns, sink)?;
        self.has_columns = true;
        Ok(header.columns.get_or_init(|| Arc::new(columns)))
    }

    /// For a row whose own header lacks what a viewing needs, as a JSON object may.
    #[cold]
    fn refuse_row<'a>(
        &mut self,
        header: &Header,
        cell: impl Cell<'a>,
        fault: Fault,
        sink: &mut Collector,
    ) -> Result<()> {
        if fault.kind() == FaultKind::Usage {
            return Err(fault);
        }
        let product = self.understood[&header.family].product;
        let filters = Filter::all(
            &columns::names_with_absent(header, product, &sink.options)?,
            &sink.options,
            product,
        )?;
        match self.reader.passes(&filters, cell, sink)? {
            false => Ok(()),
            true if self.has_columns => Err(Fault::row("missing key", &fault)),
            true => Err(fault),
        }
    }

    /// Says in the reading how values have been read so far.
    pub fn report(&self, sink: &mut Collector) {
        if self.has_columns {
            self.reader.report(sink);
        }
    }

    /// Passes on what had to wait for the end of the last file.
    pub fn finish(&mut self, sink: &mut Collector) -> Result<()> {
        self.settle(sink)?;
        sink.first_fault(Ok(()))?;
        if let Some(name) =
            self.unseen_in_conditions.first().filter(|_| !self.understood.is_empty())
        {
            let name = tisp_core::quoted(name);
            return Err(Fault::file(message!(
                "no row has the key {name}; check ",
                setting("where")
            )));
        }
        if self.has_columns {
            self.reader.finish(sink)?;
        }
        warn_of_idle_settings(sink);
        Ok(())
    }
}

fn warn_of_idle_settings(sink: &mut Collector) {
    let has = |role| sink.reading.columns.iter().any(|(known, _)| *known == role);
    let needs = |name: &str| match name {
        "tail" | "segment" if !sink.has_downloads => Some("a log of downloads"),
        "play" | "pause" | "stop" if !has("event") => Some("a log of events"),
        "sheet" if !has("sheet") => Some("a workbook"),
        _ => None,
    };
    let idle: Vec<_> =
        sink.options.given().into_iter().filter_map(|name| Some((name, needs(name)?))).collect();
    for (name, input) in idle {
        sink.reading.warn(message!(setting(name), " applies only to {input}"));
    }
}
