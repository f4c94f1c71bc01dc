//! Conditions that rows must meet, such as `status=200`.

use std::cmp::Ordering;

use regex_lite::Regex;

use tisp_core::{message, setting};

use super::{
    names::{Name, Role, column_named, is_personal},
    products::Product,
};
use crate::{
    ReadOptions,
    error::{Fault, Result, quoted},
    values::{Decimal, Times},
};

/// The longer of two that start alike is first.
const OPERATORS: [&str; 9] = ["!=", "!~", "<=", ">=", "==", "=", "<", ">", "~"];

#[derive(Clone)]
pub struct Filter {
    pub index: usize,
    column: String,
    is_utc: bool,
    test: Test,
    /// What the rows that fail it are.
    pub reason: &'static str,
    /// The condition as reports show it.
    pub text: String,
}

#[derive(Clone)]
enum Test {
    Equals { value: String, number: Option<Decimal>, wanted: bool },
    Matches { pattern: Regex, wanted: bool },
    Compares { limit: String, side: Ordering, takes_equal: bool },
}

/// The column, the operator and the value.
fn parts(condition: &str) -> Result<(&str, &str, &str)> {
    let split = condition.match_indices(['!', '<', '>', '=', '~']).find_map(|(at, _)| {
        let operator =
            OPERATORS.into_iter().find(|operator| condition[at..].starts_with(operator))?;
        Some((condition[..at].trim(), operator, condition[at + operator.len()..].trim()))
    });
    split.filter(|(column, ..)| !column.is_empty()).ok_or_else(|| {
        Fault::usage(message!(
            setting("where"),
            " ",
            quoted(condition),
            ": expected a condition such as status=200, 'bytes>0' or 'path~^/live/'"
        ))
    })
}

impl Test {
    fn new(operator: &str, value: &str) -> Result<Self> {
        let wanted = !operator.starts_with('!');
        let side = if operator.starts_with('<') { Ordering::Less } else { Ordering::Greater };
        let bad_value = |problem: String| {
            Fault::usage(message!(setting("where"), ": ", quoted(value), " {problem}"))
        };
        Ok(match operator {
            "=" | "==" | "!=" => {
                Self::Equals { value: value.into(), number: value.parse().ok(), wanted }
            }
            "~" | "!~" => {
                let pattern = Regex::new(value)
                    .map_err(|error| bad_value(format!("is not a pattern: {error}")))?;
                Self::Matches { pattern, wanted }
            }
            _ if !crate::values::is_value(value) => {
                return Err(bad_value("is not a number, a date or a time".into()));
            }
            _ => Self::Compares { limit: value.into(), side, takes_equal: operator.ends_with('=') },
        })
    }
}

impl Filter {
    /// The columns that the user's conditions name. It refuses a condition that is malformed.
    pub fn given_columns(options: &ReadOptions) -> Result<Vec<&str>> {
        let conditions = options.r#where.0.iter().map(|condition| parts(condition));
        conditions
            .map(|parts| {
                parts.and_then(|(column, operator, value)| {
                    Test::new(operator, value).map(|_| column)
                })
            })
            .collect()
    }

    /// The user's conditions, on a table with these columns.
    fn all_given(names: &[&str], options: &ReadOptions) -> Result<Vec<Self>> {
        options
            .r#where
            .0
            .iter()
            .map(|condition| Self::new(condition, "left out by --where", names))
            .collect()
    }

    /// The user's conditions, and those of the product on the other columns.
    pub fn all(
        names: &[&str],
        options: &ReadOptions,
        product: Option<&Product>,
    ) -> Result<Vec<Self>> {
        let mut filters = Self::all_given(names, options)?;
        let Some(product) = product else { return Ok(filters) };
        filters.iter_mut().for_each(|filter| filter.is_utc |= product.is_utc);
        let names_events =
            options.play.is_some() || options.pause.is_some() || options.stop.is_some();
        let events = product.roles.iter().filter(|(role, _)| names_events && *role == Role::Event);
        let overridden: Vec<_> = events
            .filter_map(|(_, column)| column_named(names, column).ok())
            .chain(filters.iter().map(|filter| filter.index))
            .collect();
        let implied = product
            .filters
            .iter()
            .filter_map(|(condition, reason)| Self::new(condition, reason, names).ok());
        filters.extend(implied.filter(|filter| !overridden.contains(&filter.index)));
        Ok(filters)
    }

    fn new(condition: &str, reason: &'static str, names: &[&str]) -> Result<Self> {
        let (column, operator, value) = parts(condition)?;
        let index = column_named(names, column)
            .map_err(|problem| Fault::file(message!("{problem}; check ", setting("where"))))?;
        let shown = if is_personal(names[index], true) { "(not shown)" } else { value };
        Ok(Self {
            index,
            column: names[index].into(),
            is_utc: Name::new(names[index]).is_utc,
            test: Test::new(operator, value)?,
            reason,
            text: format!("{}{operator}{shown}", names[index]),
        })
    }

    pub fn accepts(&self, cell: &str, times: &mut Times) -> Result<bool> {
        Ok(match &self.test {
            Test::Equals { value, number, wanted } => {
                // `200.0` is 200, but `007` is a name.
                let is_that_number = || {
                    number.is_some()
                        && (cell.contains('.') || value.contains('.'))
                        && cell.parse().ok() == *number
                };
                (cell == value || is_that_number()) == *wanted
            }
            Test::Matches { pattern, wanted } => pattern.is_match(cell) == *wanted,
            Test::Compares { .. } if cell.is_empty() => false,
            Test::Compares { limit, side, takes_equal } => {
                let order = times
                    .compare(cell, self.is_utc, limit)
                    .map_err(|fault| fault.in_column(&self.column))?;
                order == *side || (*takes_equal && order.is_eq())
            }
        })
    }
}
