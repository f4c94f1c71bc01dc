//! Joins the rows that share an id.

mod take;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tisp_core::{Attributes, Batch, Id, Ids, Segment, Tick, merge_overlapping, message, setting};

use super::{scale::Rescale, varied_demands::VariedDemands};
use crate::{
    error::{Fault, Result, quoted},
    ids::SeenIds,
    limits::{self, MAX_RESOURCES},
};

/// The fewest ids that a stream remembers, to notice rows of one request that are not adjacent.
const STREAM_MEMORY_IDS: usize = 1 << 17;

pub const OVERLAPS: &str = "overlapping segments of one request";

/// How a row relates to others with its id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    /// They are one request.
    ById,
    /// They are one request, but a stream need not wait for more.
    Complete,
    /// The id is only a label.
    Alone,
}

/// What a row says of its request besides the segments.
#[derive(Clone, Copy)]
pub struct Given<'a, Time, Amount> {
    pub arrival: Option<Time>,
    pub weight: Option<Amount>,
    pub demand: Option<Amount>,
    pub resource: Option<&'a str>,
    pub predicted: Option<bool>,
    /// One of those that was left empty, which only later rows of a request may do.
    pub blank_column: Option<&'a str>,
}

impl<Time, Amount> Default for Given<'_, Time, Amount> {
    fn default() -> Self {
        Self {
            arrival: None,
            weight: None,
            demand: None,
            resource: None,
            predicted: None,
            blank_column: None,
        }
    }
}

/// The requests so far. Each run of adjacent rows goes straight into the batch, and only
/// a file whose ids come back later pays for a second pass.
#[derive(Default)]
pub struct Requests {
    batch: Batch,
    ids: Ids,
    /// The run that the next row may continue. It has no segments when there is none.
    open_segments: Vec<Segment>,
    open_attributes: Attributes,
    open_number: Option<u64>,
    open_text: String,
    /// A weight and a demand of 1, in the present units.
    defaults: Attributes,
    /// Runs begun, in all pieces.
    run_count: usize,
    seen: SeenIds,
    /// In a stream, what `seen` held when it was last full.
    seen_earlier: SeenIds,
    /// The first run of a request, and a later one.
    rejoins: Vec<(usize, usize)>,
    resource_names: Arc<Vec<String>>,
    resource_numbers: FxHashMap<String, u32>,
    is_stream: bool,
    keeps_arrivals: bool,
    overlaps: usize,
    varied_demands: usize,
    varied: VariedDemands,
    /// The runs before the current file.
    earlier_files_runs: usize,
    /// The runs that continue a request of an earlier file.
    rejoins_across_files: usize,
}

impl Requests {
    pub fn new(is_stream: bool, keeps_arrivals: bool) -> Self {
        Self { is_stream, keeps_arrivals, ..Self::default() }
    }

    pub fn is_untouched(&self) -> bool {
        self.run_count == 0
    }

    pub fn complete_count(&self) -> usize {
        self.batch.len()
    }

    pub fn begin_file(&mut self) {
        self.earlier_files_runs = self.run_count;
    }

    pub fn last_end(&self) -> Option<Tick> {
        self.batch.segments().iter().chain(&self.open_segments).map(|segment| segment.end()).max()
    }

    pub fn median_length(&self) -> Option<u64> {
        let mut lengths: Vec<_> =
            self.batch.segments().iter().map(|segment| segment.length()).collect();
        let middle = lengths.len().checked_sub(1)? / 2;
        Some(*lengths.select_nth_unstable(middle).1)
    }

    fn open_id(&self) -> Id<'_> {
        self.open_number.map_or(Id::Text(&self.open_text), Id::Number)
    }

    /// Adds at least one segment to the request `id`, or changes nothing and says why not.
    #[inline(always)]
    pub fn add(
        &mut self,
        id: Id<'_>,
        grouping: Grouping,
        segments: &[Segment],
        mut given: Given<'_, Tick, u64>,
    ) -> Result<()> {
        given.arrival = given.arrival.filter(|_| self.keeps_arrivals);
        limits::check_trace(self.held_segments() + segments.len())?;
        let varied_before = self.varied_demands;
        if !self.open_segments.is_empty() && grouping != Grouping::Alone && id == self.open_id() {
            limits::check_request(self.open_segments.len() + segments.len())?;
            if given.arrival.is_some() && given.arrival < self.open_attributes.arrival {
                self.check_arrival(given.arrival)?;
            }
            let known = self.open_attributes;
            self.open_attributes = self.combine(known, &given, id)?;
            if self.varied_demands > varied_before
                && !self.is_stream
                && !self.varied.has(self.run_count - 1)
            {
                self.varied.add(self.run_count - 1, &self.open_segments, known);
            }
        } else {
            limits::check_request(segments.len())?;
            self.open(id, grouping, &given)?;
        }
        if self.varied_demands > 0
            && !self.is_stream
            && (self.varied_demands > varied_before || self.varied.has(self.run_count - 1))
        {
            let demand = given.demand.unwrap_or(self.open_attributes.demand);
            self.varied.add(
                self.run_count - 1,
                segments,
                Attributes { demand, ..self.open_attributes },
            );
        }
        match segments {
            [only] => self.open_segments.push(*only),
            _ => self.open_segments.extend_from_slice(segments),
        }
        if grouping != Grouping::ById {
            self.close();
        }
        Ok(())
    }

    /// Adds rows that have only an id and a segment, and says how many it took before a fault.
    pub fn add_plain_rows(&mut self, ids: &[u64], segments: &[Segment]) -> usize {
        // The first and last runs may go on beyond these rows, so they take the usual way.
        let has_room = limits::check_trace(self.held_segments() + segments.len()).is_ok();
        let may_skip_checks = has_room && self.seen_earlier.entries() == 0;
        let mut taken = 0;
        for run in ids.chunk_by(|a, b| a == b) {
            let (id, parts) = (run[0], &segments[taken..taken + run.len()]);
            let is_inner = taken > 0 && taken + run.len() < ids.len();
            if may_skip_checks
                && is_inner
                && parts.is_sorted_by(|a, b| a.end() <= b.start())
                && self.seen.is_above_all(id)
            {
                self.close();
                self.seen.first_position(Id::Number(id), Some(self.run_count));
                self.run_count += 1;
                Id::Number(id).push_to(&mut self.ids, self.batch.len());
                match parts {
                    // With a constant length, most of `push` compiles away.
                    [only] => self.batch.push(&[*only], Attributes::default()),
                    _ => self.batch.push(parts, Attributes::default()),
                }
                taken += parts.len();
                continue;
            }
            for &segment in parts {
                if self.add(Id::Number(id), Grouping::ById, &[segment], Given::default()).is_err() {
                    return taken;
                }
                taken += 1;
            }
        }
        taken
    }

    /// Makes room for about this many rows, before the first.
    pub fn reserve(&mut self, rows: usize) {
        self.batch = Batch::with_capacity(rows, rows);
    }

    fn held_segments(&self) -> usize {
        self.batch.segments().len() + self.open_segments.len()
    }

    #[inline(always)]
    fn open(&mut self, id: Id<'_>, grouping: Grouping, given: &Given<'_, Tick, u64>) -> Result<()> {
        let is_whole = given.blank_column.is_none();
        if is_whole || given.arrival.is_some() {
            self.check_arrival(given.arrival)?;
        }
        if is_whole
            && self.run_count > 0
            && given.resource.is_some() == self.resource_names.is_empty()
        {
            return Err(Fault::row(
                "no resource",
                "some requests have a resource and others have none",
            ));
        }
        let earlier = match grouping {
            Grouping::Alone => None,
            _ => match self.seen.first_position(id, is_whole.then_some(self.run_count)) {
                None if self.is_stream => self.seen_earlier.first_position(id, None),
                recent => recent,
            },
        };
        let attributes = match (earlier, given.blank_column) {
            (Some(first_run), _) => self.rejoin(first_run, given, id)?,
            (None, Some(column)) => return Err(Fault::empty_cell(column)),
            (None, None) => Attributes {
                arrival: given.arrival,
                weight: given.weight.unwrap_or(self.defaults.weight),
                demand: given.demand.unwrap_or(self.defaults.demand),
                resource: match given.resource {
                    Some(name) => self.resource_number(name)?,
                    None => 0,
                },
                predicted: given.predicted,
            },
        };
        self.close();
        self.open_attributes = attributes;
        self.open_number = match id {
            Id::Number(number) => Some(number),
            Id::Text(text) => {
                text.clone_into(&mut self.open_text);
                None
            }
        };
        self.run_count += 1;
        Ok(())
    }

    #[inline(always)]
    fn check_arrival(&self, arrival: Option<Tick>) -> Result<()> {
        let previous = self.open_attributes.arrival;
        if self.run_count > 0 && arrival.is_some() != previous.is_some() {
            Err(Fault::row("no arrival", "some requests have an arrival time and others have none"))
        } else if self.is_stream && arrival < previous {
            Err(Fault::file(message!(
                "this row arrives before the one above it, and a stream cannot go back; sort the \
                 rows by arrival, leave out ",
                setting("stream"),
                ", or pass ",
                setting("order").to("file")
            )))
        } else {
            Ok(())
        }
    }

    fn rejoin(
        &mut self,
        first_run: usize,
        given: &Given<'_, Tick, u64>,
        id: Id<'_>,
    ) -> Result<Attributes> {
        if self.is_stream {
            return Err(Fault::file(message!(
                "request ",
                quoted(&id.to_string()),
                " was already complete, and in a stream its rows must be adjacent; leave out ",
                setting("stream"),
                ", or stream what `tisp convert` makes of the file"
            )));
        }
        let attributes = self.combine(self.batch.request(first_run).attributes(), given, id)?;
        self.rejoins.push((first_run, self.run_count));
        self.rejoins_across_files += usize::from(first_run < self.earlier_files_runs);
        Ok(attributes)
    }

    /// The attributes of a request after one more of its rows.
    #[inline(always)]
    fn combine(
        &mut self,
        mut known: Attributes,
        given: &Given<'_, Tick, u64>,
        id: Id<'_>,
    ) -> Result<Attributes> {
        if given.weight.is_some_and(|weight| weight != known.weight) {
            return Err(disagreement(id, "weight"));
        }
        if given.predicted.is_some() && given.predicted != known.predicted {
            return Err(disagreement(id, "predicted"));
        }
        let known_resource = self.resource_names.get(known.resource as usize);
        if given.resource.is_some_and(|name| known_resource.is_none_or(|known| known != name)) {
            return Err(disagreement(id, "resource"));
        }
        if let Some(demand) = given.demand.filter(|&demand| demand != known.demand) {
            known.demand = known.demand.max(demand);
            self.varied_demands += 1;
        }
        known.arrival = known.arrival.map(|first| given.arrival.unwrap_or(first).min(first));
        Ok(known)
    }

    fn resource_number(&mut self, name: &str) -> Result<u32> {
        if let Some(&number) = self.resource_numbers.get(name) {
            return Ok(number);
        }
        let number = self.resource_names.len();
        if number == MAX_RESOURCES {
            return Err(Fault::file(message!(
                "there are more than {MAX_RESOURCES} resources, which is the limit; check that ",
                setting("resource"),
                " names the right column"
            )));
        }
        Arc::make_mut(&mut self.resource_names).push(name.into());
        self.resource_numbers.insert(name.into(), number as u32);
        Ok(number as u32)
    }

    /// Ends the open run, if there is one.
    #[inline(always)]
    pub fn close(&mut self) {
        if self.open_segments.is_empty() {
            return;
        }
        if !self.open_segments.is_sorted_by(|a, b| a.end() <= b.start()) {
            self.overlaps += merge_overlapping(&mut self.open_segments);
        }
        let id = self.open_number.map_or(Id::Text(&self.open_text), Id::Number);
        id.push_to(&mut self.ids, self.batch.len());
        self.batch.push(&self.open_segments, self.open_attributes);
        self.open_segments.clear();
    }

    /// Moves everything to finer units. If a value would overflow, nothing changes.
    pub fn rescale(&mut self, rescale: &Rescale) -> Option<()> {
        let (batch, varied_rows) = (rescale.batch(&self.batch)?, rescale.batch(&self.varied.rows)?);
        (self.open_segments, self.open_attributes, self.defaults) = (
            rescale.segments(&self.open_segments)?,
            rescale.attributes(self.open_attributes)?,
            rescale.attributes(self.defaults)?,
        );
        (self.batch, self.varied.rows) = (batch, varied_rows);
        Some(())
    }
}

#[cold]
fn disagreement(id: Id<'_>, role: &'static str) -> Fault {
    let message = message!(
        "the {role} differs from that in an earlier row of request ",
        quoted(&id.to_string()),
        " (",
        setting("id"),
        " can name more columns, and ",
        setting(role).to("none"),
        " ignores this one)"
    );
    Fault::row("disagrees with an earlier row", message)
}
