//! The fast path for rows whose values need little parsing: whole numbers, dates and names.
//!
//! It leaves a row that is in any way unusual to the general path, so the two cannot differ in what
//! they accept or report.

use tisp_core::{Id, MAX_DEMAND, Segment, Tick, Units};

use super::{Columns, Role, columns::Column};
use crate::{
    NumberUnit,
    collect::{Collector, Given, Grouping, ScaledRow},
    error::{Place, Result},
    values::{Times, trim, typed::Value},
};

const TIME_ROLES: [Role; 4] = [Role::Start, Role::End, Role::Duration, Role::Arrival];

/// Where the roles stand in a row.
#[derive(Clone, Copy, PartialEq)]
pub struct QuickRow {
    id: Option<usize>,
    start: usize,
    end_or_duration: usize,
    has_duration: bool,
    arrival: Option<usize>,
    weight: Option<usize>,
    demand: Option<usize>,
    resource: Option<usize>,
    /// Present if the times are dates. Otherwise they are numbers of ticks.
    dates: Option<DateTicks>,
}

/// How dates and lengths become ticks.
#[derive(Clone, Copy, PartialEq)]
struct DateTicks {
    tick_nanos: i64,
    /// Whether a date that names no zone is UTC, and the reading already says so.
    are_utc: bool,
    /// What a number in the column of durations counts, if the reading already says so.
    length_unit_nanos: Option<i64>,
}

impl QuickRow {
    /// `id,start,end`
    pub const STANDARD: Self = Self {
        id: Some(0),
        start: 1,
        end_or_duration: 2,
        has_duration: false,
        arrival: None,
        weight: None,
        demand: None,
        resource: None,
        dates: None,
    };

    /// `None` if rows with these columns need the general path, as `times` and `units` now stand.
    pub fn of(columns: &Columns, times: &Times, units: Units) -> Option<Self> {
        let dates = DateTicks::of(columns, times, units);
        let is_quick = |(role, column): (Role, &Column)| {
            column.indices.len() == 1
                && match role {
                    Role::Id | Role::Resource => !column.is_personal,
                    Role::Weight => units.weight_places == 0,
                    Role::Demand => units.demand_places == 0 && columns.rate_unit.is_none(),
                    _ if TIME_ROLES.contains(&role) => {
                        dates.is_some() || times.counts_ticks(column.unit, units.time.places)
                    }
                    _ => false,
                }
        };
        let are_all_taken = columns.filters.is_empty() && columns.watched_urls.is_none();
        if !are_all_taken || columns.requests.is_some() || !columns.iter().all(is_quick) {
            return None;
        }
        let index = |role| columns[role].indices.first().copied();
        let has_duration = columns.has(Role::Duration);
        Some(Self {
            id: index(Role::Id),
            start: index(Role::Start)?,
            end_or_duration: index(if has_duration { Role::Duration } else { Role::End })?,
            has_duration,
            arrival: index(Role::Arrival),
            weight: index(Role::Weight),
            demand: index(Role::Demand),
            resource: index(Role::Resource),
            dates,
        })
    }

    /// Whether a row of nothing but whole numbers can be added.
    pub fn are_numbers(&self) -> bool {
        self.dates.is_none() && self.resource.is_none()
    }

    /// Adds the row that has `value` in each column. `None` if it is left to the general path.
    #[inline(always)]
    pub fn add<'a>(
        &self,
        place: Place,
        value: impl Fn(usize) -> Value<'a>,
        sink: &mut Collector,
    ) -> Option<Result<()>> {
        let amount = |index| match value(index) {
            Value::Signed(amount) => u64::try_from(amount).ok(),
            _ => None,
        };
        let start = self.point(value(self.start))?;
        let end = match self.has_duration {
            true => start.checked_add(self.length(value(self.end_or_duration))?)?,
            false => self.point(value(self.end_or_duration))?,
        };
        let given = Given {
            arrival: if_played(self.arrival, |index| self.point(value(index)))?,
            weight: if_played(self.weight, amount)?,
            demand: if_played(self.demand, |index| {
                amount(index).filter(|demand| (1..=MAX_DEMAND).contains(demand))
            })?,
            resource: if_played(self.resource, |index| {
                as_name(value(index)).filter(|name| name.is_ascii())
            })?,
            ..Given::default()
        };
        let (id, grouping) = match self.id {
            Some(index) => {
                let id = match value(index) {
                    Value::Signed(number) => Id::Number(number.try_into().ok()?),
                    other => Id::parse(as_name(other)?),
                };
                (id, Grouping::ById)
            }
            None => (Id::Number(sink.row_count + 1), Grouping::Alone),
        };
        let segments = &[Segment::new(start, end)?];
        sink.row_count += 1;
        let outcome = sink.add_at(place, ScaledRow { id, grouping, segments, given, bytes: None });
        Some(outcome.or_else(|fault| sink.fail_row(sink.row_count, place, fault)))
    }

    #[inline(always)]
    fn point(&self, value: Value<'_>) -> Option<Tick> {
        match (value, self.dates) {
            (Value::Signed(ticks), None) => Some(ticks),
            (Value::Moment { nanos_from_1970, is_utc }, Some(dates)) if is_utc || dates.are_utc => {
                dates.ticks(nanos_from_1970.try_into().ok()?)
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn length(&self, value: Value<'_>) -> Option<Tick> {
        match (value, self.dates) {
            (Value::Signed(ticks), None) => Some(ticks),
            (Value::Signed(count), Some(dates)) => {
                dates.ticks(count.checked_mul(dates.length_unit_nanos?)?)
            }
            (Value::Elapsed { nanos }, Some(dates)) => dates.ticks(nanos.try_into().ok()?),
            _ => None,
        }
    }
}

impl DateTicks {
    fn of(columns: &Columns, times: &Times, units: Units) -> Option<Self> {
        let length_unit =
            columns[Role::Duration].unit.or(times.assumed_seconds.then_some(NumberUnit::S));
        // Days are those of the calendar, which differ in length.
        (times.are_usual_dates() && length_unit != Some(NumberUnit::D)).then(|| Self {
            tick_nanos: 10_i64.pow(9 - units.time.places),
            are_utc: times.dates.needed_zone && !columns.has_timezone,
            length_unit_nanos: length_unit
                .and_then(|unit| unit.seconds().to_fixed(9)?.try_into().ok()),
        })
    }

    /// `None` if the trace needs finer ticks for it.
    #[inline(always)]
    fn ticks(self, nanos: i64) -> Option<Tick> {
        (nanos % self.tick_nanos == 0).then_some(nanos / self.tick_nanos)
    }
}

#[inline(always)]
fn as_name(value: Value<'_>) -> Option<&str> {
    match value {
        Value::Text(text) if !text.is_empty() && trim(text).len() == text.len() => Some(text),
        _ => None,
    }
}

/// `Some(None)` for a role that no column plays, and `None` if its value cannot be read.
#[inline(always)]
fn if_played<T>(index: Option<usize>, read: impl Fn(usize) -> Option<T>) -> Option<Option<T>> {
    index.map_or(Some(None), |index| read(index).map(Some))
}
