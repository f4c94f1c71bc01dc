//! The values of one row.

use super::{Cells, Columns, Role};
use crate::{
    collect::Given,
    error::{Fault, Result, quoted},
    values::{Decimal, Times},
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
            Role::Weight | Role::Demand => self.times.numbers.parse(text),
            Role::Duration => self.times.length(text, column.unit),
            _ => self.times.point(text, column.unit),
        };
        outcome.map_err(|fault| fault.in_column(&column.name))
    }

    pub fn point(&mut self, role: Role) -> Result<Decimal> {
        self.parse(role, self.text(role))
    }

    pub fn between(&mut self, start_text: &str, end_text: &str) -> Result<(Decimal, Decimal)> {
        let (start, end) = (self.parse(Role::Start, start_text)?, self.parse(Role::End, end_text)?);
        if end < start {
            return Err(
                Fault::reversed(start_text, end_text).in_column(&self.columns[Role::End].name)
            );
        }
        Ok((start, end))
    }

    pub fn span(&mut self) -> Result<(Decimal, Decimal)> {
        let Some(length_text) = self.cells.get(Role::Duration) else {
            return self.between(self.text(Role::Start), self.text(Role::End));
        };
        let (start, length) = (self.point(Role::Start)?, self.parse(Role::Duration, length_text)?);
        let (reason, problem) = match start.checked_add(length) {
            _ if length < Decimal::ZERO => ("end before start", "negative"),
            None => ("out of range", "out of range"),
            Some(end) => return Ok((start, end)),
        };
        let fault =
            Fault::row(reason, format!("the duration {} is {problem}", quoted(length_text)));
        Err(fault.in_column(&self.columns[Role::Duration].name))
    }

    pub fn given(&mut self) -> Result<Given<'a, Decimal, Decimal>> {
        let (cells, columns) = (self.cells, self.columns);
        let filled = |role| cells.get(role).filter(|text| !text.is_empty());
        let mut value = |role| filled(role).map(|text| self.parse(role, text)).transpose();
        let optional = [Role::Arrival, Role::Weight, Role::Demand, Role::Resource];
        let blank = optional.into_iter().find(|&role| cells.get(role) == Some(""));
        Ok(Given {
            arrival: value(Role::Arrival)?,
            weight: value(Role::Weight)?,
            demand: value(Role::Demand)?,
            resource: filled(Role::Resource),
            blank_column: blank.map(|role| columns[role].name.as_str()),
        })
    }
}
