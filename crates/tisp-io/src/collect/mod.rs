//! Gathers the rows of any format into requests.

mod faults;
mod grouping;
mod kept;
mod rates;
mod scale;
mod tally;
mod varied_demands;

use std::path::{Path, PathBuf};

use tisp_core::{Id, Message, Segment, Tick, TimeUnit, Trace, Units, message, setting};

use self::{faults::FailedRows, rates::Rates};
pub use self::{
    grouping::{Given, Grouping, OVERLAPS, Requests},
    kept::{KeptRows, ScaledRow},
    scale::are_valid as are_valid_units,
    tally::Tally,
};
use crate::{
    Order, ReadOptions, Reading,
    error::{Fault, Result},
    values::Decimal,
};

/// A first piece this small says little about the decimal places to come.
const SMALL_PIECE_REQUESTS: usize = 100;

/// One row of any format, with its values read.
pub struct Row<'a> {
    pub id: Id<'a>,
    pub grouping: Grouping,
    /// Starts and ends, none of them reversed.
    pub spans: &'a [(Decimal, Decimal)],
    pub given: Given<'a, Decimal, Decimal>,
}

/// Where parsers put their rows, and their account of them.
pub struct Collector {
    pub options: ReadOptions,
    pub reading: Reading,
    pub requests: Requests,
    units: Units,
    /// What the rows so far need. A stream may have chosen finer `units`.
    needed_units: Units,
    is_stream: bool,
    /// Present if it takes rows that are read apart, for another collector.
    kept: Option<KeptRows>,
    /// Whether a piece has been handed over, which fixes the units.
    has_given_piece: bool,
    /// Rows so far, valid or not. It numbers those without an id.
    pub row_count: u64,
    segments: Vec<Segment>,
    /// The files so far, each after the count of the rows before it.
    files: Vec<(u64, PathBuf)>,
    failed: FailedRows,
    pub rates: Rates,
    /// Whether the order of the rows says nothing about that of the requests.
    pub sorts_by_start: bool,
    pub has_downloads: bool,
    /// When viewers were turned away, in seconds, and from which resource.
    pub refusals: Vec<(Decimal, Option<String>)>,
    /// Whether the rows have addresses or user agents, so that warnings must not quote them.
    pub holds_personal_data: bool,
    /// The column that joins rows, if nothing but its name says that it should.
    pub guessed_id: Option<String>,
}

impl Collector {
    pub fn new(options: &ReadOptions, is_stream: bool) -> Self {
        Self {
            options: options.clone(),
            reading: Reading::default(),
            requests: Requests::new(is_stream, options.order != Some(Order::File)),
            units: Units::default(),
            needed_units: Units::default(),
            is_stream,
            kept: None,
            has_given_piece: false,
            row_count: 0,
            segments: Vec::new(),
            files: Vec::new(),
            failed: FailedRows::default(),
            rates: Rates::default(),
            sorts_by_start: false,
            has_downloads: false,
            refusals: Vec::new(),
            holds_personal_data: false,
            guessed_id: None,
        }
    }

    pub fn begin_file(&mut self, path: &Path) {
        self.files.push((self.row_count, path.into()));
        self.requests.begin_file();
        self.reading
            .count_merges("further files, joined to the first", usize::from(self.files.len() > 1));
    }

    /// The file of the row with this number from 1.
    pub fn file_of_row(&self, number: u64) -> &Path {
        let later = self.files.partition_point(|(rows_before, _)| *rows_before < number);
        &self.files[later.saturating_sub(1)].1
    }

    /// Refuses a table that had rows, none of which became a request.
    pub fn refuse_if_all_skipped(&self) -> Result<()> {
        if !self.requests.is_untouched() || self.reading.skips.is_empty() {
            return Ok(());
        }
        let reasons: Vec<_> = self
            .reading
            .skips
            .iter()
            .map(|skip| format!("{}: {}", skip.reason, skip.count))
            .collect();
        let reasons = reasons.join("; ");
        Err(Fault::file(format!(
            "every row was left out ({reasons}); check the columns and the settings"
        )))
    }

    /// The latest end of the rows so far.
    pub fn last_end(&self) -> Option<Decimal> {
        self.requests.last_end().map(|end| Decimal::new(end.into(), self.units.time.places))
    }

    pub fn units(&self) -> Units {
        self.units
    }

    /// Refuses to go on in a stream, because `what` needs the whole trace.
    pub fn forbid_stream(&self, what: impl Into<Message>) -> Result<()> {
        if self.is_stream { Err(Fault::cannot_stream(what)) } else { Ok(()) }
    }

    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// Whether the first request has been added. A fork takes that for granted.
    pub fn is_under_way(&self) -> bool {
        self.is_fork() || !self.requests.is_untouched()
    }

    /// Says what times count. Only a call before the first request has an effect.
    pub fn set_time_unit(&mut self, unit: TimeUnit) {
        if !self.is_under_way() {
            (self.units.time, self.needed_units.time) = (unit, unit);
        }
    }

    /// Adds a row, or changes nothing and says what is wrong with it.
    pub fn push(&mut self, row: &Row<'_>) -> Result<()> {
        let given = self.scale(row)?;
        if self.segments.is_empty() {
            return Ok(());
        }
        self.requests.add(row.id, row.grouping, &self.segments, given)
    }

    /// Puts `row` in the units of the trace, which become finer if it needs that. Those of its spans
    /// that have a length go to `segments`.
    #[inline]
    fn scale<'a>(&mut self, row: &Row<'a>) -> Result<Given<'a, Tick, u64>> {
        let units = scale::units_for(row, self.units, self.options.decimals)?;
        let given = scale::convert(row, units, &mut self.segments)?;
        if self.segments.is_empty() {
            self.reading.count_skip("zero length");
            return Ok(given);
        }
        self.needed_units = match self.needed_units == self.units {
            true => units,
            false => scale::units_for(row, self.needed_units, self.options.decimals)?,
        };
        if units != self.units {
            self.change_units(units)?;
        }
        for _ in self.segments.len()..row.spans.len() {
            self.reading.count_skip("zero length");
        }
        if self.options.decimals.is_some_and(|decimals| scale::most_places(row) > decimals) {
            self.reading.count_merges("rows rounded by --decimals", 1);
        }
        Ok(given)
    }

    fn change_units(&mut self, units: Units) -> Result<()> {
        if self.has_given_piece {
            return Err(Fault::file(message!(
                "this row has more decimal places than those before it, and a stream cannot go \
                 back; pass ",
                setting("decimals"),
                " with the most that any row has"
            )));
        }
        let rescale = scale::Rescale::between(self.units, units);
        self.requests.rescale(&rescale).ok_or_else(scale::too_precise)?;
        self.units = units;
        Ok(())
    }

    /// The requests that are complete and not yet handed over.
    pub fn take_piece(&mut self, is_last: bool) -> Result<Trace> {
        if is_last {
            self.requests.close();
            self.warn_of_many_skips();
        }
        let complete = self.requests.complete_count();
        let is_small = (1..SMALL_PIECE_REQUESTS).contains(&complete);
        if is_small && !self.has_given_piece && !is_last && self.options.decimals.is_none() {
            // Values too large for the room keep the units that they have.
            let _ = self.change_units(scale::with_room(self.units));
        }
        self.has_given_piece |= complete > 0;
        let places = |units: Units| [units.time.places, units.weight_places, units.demand_places];
        let (kept, needed) = (places(self.units), places(self.needed_units));
        let spare_places = std::array::from_fn(|index| kept[index] - needed[index]);
        Ok(Trace { spare_places, ..self.requests.take(self.units, &mut self.reading)? })
    }
}
