//! The fast path for rows of nothing but whole numbers.
//!
//! It leaves a row that is in any way unusual to the general path, so the two cannot differ in what
//! they accept or report.

use tisp_core::{Id, MAX_DEMAND, Segment, Tick};

use super::{Columns, Role};
use crate::collect::{Collector, Given, Grouping};

/// Where the roles stand in a row.
#[derive(Clone, Copy, PartialEq)]
pub struct IntegerRow {
    id: Option<usize>,
    start: usize,
    end_or_duration: usize,
    has_duration: bool,
    arrival: Option<usize>,
    weight: Option<usize>,
    demand: Option<usize>,
}

impl IntegerRow {
    /// `id,start,end`
    pub const STANDARD: Self = Self {
        id: Some(0),
        start: 1,
        end_or_duration: 2,
        has_duration: false,
        arrival: None,
        weight: None,
        demand: None,
    };

    pub fn of(columns: &Columns) -> Option<Self> {
        let index = |role| columns[role].indices.first().copied();
        Some(Self {
            id: index(Role::Id),
            start: index(Role::Start)?,
            end_or_duration: index(Role::End).or(index(Role::Duration))?,
            has_duration: columns.has(Role::Duration),
            arrival: index(Role::Arrival),
            weight: index(Role::Weight),
            demand: index(Role::Demand),
        })
    }

    /// Adds the row that has `value` in each column, where the table [takes
    /// integers](super::Table::integer_row). `None` if it is left to the general path.
    #[inline(always)]
    pub fn add(&self, value: impl Fn(usize) -> Option<Tick>, sink: &mut Collector) -> Option<()> {
        let signed =
            |index: Option<usize>| index.map_or(Some(None), |index| value(index).map(Some));
        let unsigned = |index| signed(index)?.map(u64::try_from).transpose().ok();
        let (start, last) = (value(self.start)?, value(self.end_or_duration)?);
        let segment =
            Segment::new(start, if self.has_duration { start.checked_add(last)? } else { last })?;
        let given = Given {
            arrival: signed(self.arrival)?,
            weight: unsigned(self.weight)?,
            demand: unsigned(self.demand)?,
            ..Given::default()
        };
        if given.demand.is_some_and(|demand| !(1..=MAX_DEMAND).contains(&demand)) {
            return None;
        }
        let (id, grouping) = match unsigned(self.id)? {
            Some(id) => (id, Grouping::ById),
            None => (sink.row_count + 1, Grouping::Alone),
        };
        sink.requests.add(Id::Number(id), grouping, &[segment], given).ok()?;
        sink.row_count += 1;
        Some(())
    }
}
