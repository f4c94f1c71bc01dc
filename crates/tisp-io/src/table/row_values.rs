//! The values of one row.

use super::{Columns, Role, cells::Cells};
use crate::{
    NumberUnit,
    collect::Given,
    error::{Fault, Result, quoted},
    values::{Decimal, Times, unix_unit},
};

/// Reads the cells of one row. Its faults name the column.
pub struct Values<'a, 'b> {
    pub cells: &'a Cells<'a>,
    pub columns: &'a Columns,
    pub times: &'b mut Times,
}

impl<'a> Values<'a, '_> {
    fn text(&self, role: Role) -> &'a str {
        self.cells.get(role).unwrap_or_default()
    }

    fn parse(&mut self, role: Role, text: &str) -> Result<Decimal> {
        let column = &self.columns[role];
        let outcome = match role {
            _ if text.is_empty() => return Err(Fault::empty_cell(&column.name)),
            Role::Weight | Role::Demand | Role::Bytes => self.times.numbers.parse(text),
            Role::Duration => self.times.length(text, column.unit),
            _ => {
                // The size of a stamp says more than its name: nginx's `msec` counts seconds.
                let unit = column.is_unix.then(|| unix_unit(text)).flatten().or(column.unit);
                self.times.point(text, unit, column.is_utc)
            }
        };
        outcome.map_err(|fault| fault.in_column(&column.name))
    }

    pub fn point(&mut self, role: Role) -> Result<Decimal> {
        self.parse(role, self.text(role))
    }

    pub fn between(&mut self, start_text: &str, end_text: &str) -> Result<(Decimal, Decimal)> {
        let (start, mut end) =
            (self.parse(Role::Start, start_text)?, self.parse(Role::End, end_text)?);
        if end < start {
            end = self.later_reading(start, end).ok_or_else(|| {
                Fault::reversed(start_text, end_text).in_column(&self.columns[Role::End].name)
            })?;
        }
        Ok((start, end))
    }

    /// Another meaning of the end that was just read: in the repeated hour, or past midnight.
    #[cold]
    fn later_reading(&mut self, start: Decimal, end: Decimal) -> Option<Decimal> {
        let [starts, ends] = [Role::Start, Role::End].map(|role| &self.columns[role].indices);
        let shares_date = starts.len() > 1 && ends.len() > 1 && starts[0] == ends[0];
        let repeated = self.times.dates.repeated(end).filter(|&end| end >= start);
        repeated.or_else(|| {
            self.times.dates.days_after(end, 1).filter(|&end| shares_date && end >= start)
        })
    }

    /// Whether the row has a start, and no end yet.
    pub fn is_open(&self) -> bool {
        let is_null = |end: &str| {
            // After a date from another column.
            let last = end.rsplit(' ').next().unwrap_or_default();
            ["", "null", "\\N", "none", "NaT", "NA", "N/A", "-"]
                .iter()
                .any(|null| last.eq_ignore_ascii_case(null))
        };
        self.cells.get(Role::Start).is_some() && self.cells.get(Role::End).is_some_and(is_null)
    }

    pub fn span(&mut self) -> Result<(Decimal, Decimal)> {
        let Some(length_text) = self.cells.get(Role::Duration) else {
            return self.between(self.text(Role::Start), self.text(Role::End));
        };
        let looks_back = self.cells.get(Role::Start).is_none();
        let known = self.point(if looks_back { Role::End } else { Role::Start })?;
        let length = self.parse(Role::Duration, length_text)?;
        let step = if looks_back { length.checked_mul((-1).into()) } else { Some(length) };
        let other = step.and_then(|step| self.moved(known, step));
        let (reason, problem) = match other {
            _ if length < Decimal::ZERO => ("end before start", "negative"),
            None => ("out of range", "out of range"),
            Some(other) => return Ok(if looks_back { (other, known) } else { (known, other) }),
        };
        let fault =
            Fault::row(reason, format!("the duration {} is {problem}", quoted(length_text)));
        Err(fault.in_column(&self.columns[Role::Duration].name))
    }

    /// A column of days or nights counts days of the calendar, which may have 23 or 25 hours.
    fn moved(&self, time: Decimal, seconds: Decimal) -> Option<Decimal> {
        const DAY_SECONDS: i128 = 86_400;
        if self.columns[Role::Duration].unit == Some(NumberUnit::D)
            && let Some(seconds) = seconds.to_fixed(0).filter(|seconds| seconds % DAY_SECONDS == 0)
        {
            return self.times.dates.days_after(time, seconds / DAY_SECONDS);
        }
        time.checked_add(seconds)
    }

    /// `None` if the cell is empty, or there is no such column.
    #[inline(always)]
    pub fn bytes(&mut self) -> Result<Option<u64>> {
        let Some(text) = self.cells.get(Role::Bytes).filter(|text| !matches!(*text, "" | "-"))
        else {
            return Ok(None);
        };
        let whole = self.parse(Role::Bytes, text)?.round_to_fixed(0);
        whole.and_then(|bytes| bytes.try_into().ok()).map(Some).ok_or_else(|| {
            Fault::row("out of range", format!("{} is not a number of bytes", quoted(text)))
                .in_column(&self.columns[Role::Bytes].name)
        })
    }

    pub fn length(&mut self) -> Result<Option<Decimal>> {
        let text = self.cells.get(Role::Duration).filter(|text| !text.is_empty());
        text.map(|text| self.parse(Role::Duration, text)).transpose()
    }

    #[inline(always)]
    pub fn given(&mut self) -> Result<Given<'a, Decimal, Decimal>> {
        let cells = self.cells;
        let filled = |role| cells.get(role).filter(|text| !text.is_empty());
        let mut value = |role| filled(role).map(|text| self.parse(role, text)).transpose();
        Ok(Given {
            arrival: value(Role::Arrival)?,
            weight: value(Role::Weight)?,
            demand: value(Role::Demand)?,
            resource: filled(Role::Resource),
            predicted: filled(Role::Predicted).map(|text| self.bit(text)).transpose()?,
            blank_column: self.blank_among(&[
                Role::Arrival,
                Role::Weight,
                Role::Demand,
                Role::Resource,
                Role::Predicted,
            ]),
        })
    }

    fn bit(&self, text: &str) -> Result<bool> {
        match &*text.to_ascii_lowercase() {
            "1" | "1.0" | "1,0" | "true" | "yes" => Ok(true),
            "0" | "0.0" | "0,0" | "false" | "no" => Ok(false),
            _ => {
                Err(Fault::row("not a bit", format!("{} is not 0, 1, true or false", quoted(text)))
                    .in_column(&self.columns[Role::Predicted].name))
            }
        }
    }

    /// The name of the first of these columns whose cell is empty.
    #[inline]
    pub fn blank_among(&self, roles: &[Role]) -> Option<&'a str> {
        let role = roles.iter().find(|&&role| self.cells.get(role) == Some(""))?;
        Some(&self.columns[*role].name)
    }
}
