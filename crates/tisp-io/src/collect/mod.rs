//! Gathers the rows of any format into requests.

mod grouping;
mod scale;

use tisp_core::{Segment, TimeUnit, Trace, Units};

pub use self::{
    grouping::{Given, Grouping, Requests},
    scale::are_valid as are_valid_units,
};
use crate::{
    Order, ReadOptions, Reading,
    error::{Fault, FaultKind, Place, Result},
    ids::Id,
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
    /// Whether a piece has been handed over, which fixes the units.
    has_given_piece: bool,
    /// Rows so far, valid or not. It numbers those without an id.
    pub row_count: u64,
    segments: Vec<Segment>,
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
            has_given_piece: false,
            row_count: 0,
            segments: Vec::new(),
        }
    }

    pub fn units(&self) -> Units {
        self.units
    }

    /// Refuses to go on in a stream, because `what` needs the whole trace.
    pub fn forbid_stream(&self, what: &str) -> Result<()> {
        if self.is_stream { Err(Fault::cannot_stream(what)) } else { Ok(()) }
    }

    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// Says what times count. Only a call before the first request has an effect.
    pub fn set_time_unit(&mut self, unit: TimeUnit) {
        if self.requests.is_untouched() {
            (self.units.time, self.needed_units.time) = (unit, unit);
        }
    }

    /// Adds a row, or changes nothing and says what is wrong with it.
    pub fn push(&mut self, row: &Row<'_>) -> Result<()> {
        let units = scale::units_for(row, self.units, self.options.decimals)?;
        let given = scale::convert(row, units, &mut self.segments)?;
        if self.segments.is_empty() {
            self.reading.count_skip("zero length");
            return Ok(());
        }
        self.needed_units = match self.needed_units == self.units {
            true => units,
            false => scale::units_for(row, self.needed_units, self.options.decimals)?,
        };
        if units != self.units {
            self.change_units(units)?;
        }
        self.requests.add(row.id, row.grouping, &self.segments, given)?;
        for _ in self.segments.len()..row.spans.len() {
            self.reading.count_skip("zero length");
        }
        if self.options.decimals.is_some_and(|decimals| scale::most_places(row) > decimals) {
            self.reading.count_merges("rows rounded by ‹decimals›", 1);
        }
        Ok(())
    }

    fn change_units(&mut self, units: Units) -> Result<()> {
        if self.has_given_piece {
            return Err(Fault::file(
                "this row has more decimal places than those before it, and a stream cannot go \
                 back; pass ‹decimals› with the most that any row has",
            ));
        }
        let rescale = scale::Rescale::between(self.units, units);
        self.requests.rescale(&rescale).ok_or_else(scale::too_precise)?;
        self.units = units;
        Ok(())
    }

    /// Passes on the fault of the row at `place`, unless `skip_invalid` skips it.
    pub fn tolerate(&mut self, place: Place, outcome: Result<()>) -> Result<()> {
        let Err(fault) = outcome else { return Ok(()) };
        let fault = fault.at(place);
        match fault.kind() {
            FaultKind::Row(reason) if self.options.skip_invalid => {
                if self.reading.skips.iter().all(|skip| skip.reason != reason) {
                    self.reading.warn(format!("skipped {fault}, and any later row like it"));
                }
                self.reading.count_skip(reason);
                Ok(())
            }
            _ => Err(fault),
        }
    }

    /// The requests that are complete and not yet handed over.
    pub fn take_piece(&mut self, is_last: bool) -> Result<Trace> {
        if is_last {
            self.requests.close();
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
