//! The text of one row, by role.

use std::borrow::Cow;

use super::{Columns, Role};
use crate::error::Place;

/// Gives the text in a column of one row.
pub type Cell<'f, 'a> = &'f dyn Fn(usize) -> Cow<'a, str>;

/// The cells of a row that have a role, trimmed.
pub struct Cells<'a> {
    pub place: Place,
    /// The row's number among the rows, from 1.
    pub number: u64,
    by_role: [Option<Cow<'a, str>>; Role::ALL.len()],
    /// Starts and ends, in place of those roles, when one record holds a whole request.
    pub spans: Option<Vec<[Cow<'a, str>; 2]>>,
    /// In a log of hits, a hash of whoever made this one.
    pub viewer: Option<u64>,
}

impl<'a> Cells<'a> {
    /// No cells yet. It is too large to be moved for each row, so it is filled in place.
    #[inline(always)]
    pub fn new(place: Place, number: u64) -> Self {
        Self {
            place,
            number,
            by_role: [const { None }; Role::ALL.len()],
            spans: None,
            viewer: None,
        }
    }

    #[inline]
    pub fn fill(&mut self, columns: &Columns, cell: Cell<'_, 'a>) {
        for (role, column) in columns.iter() {
            self.by_role[role as usize] = Some(match column.indices[..] {
                [index] => cell(index),
                _ => join(role, column.indices.iter().map(|&index| cell(index)).collect()).into(),
            });
        }
    }

    /// `None` if no column has the role.
    pub fn get(&self, role: Role) -> Option<&str> {
        self.by_role[role as usize].as_deref()
    }

    pub fn set(&mut self, role: Role, text: String) {
        self.by_role[role as usize] = Some(text.into());
    }

    pub fn to_owned(&self) -> Cells<'static> {
        let own = |text: &Cow<'_, str>| Cow::Owned(String::from(&**text));
        Cells {
            place: self.place,
            number: self.number,
            viewer: self.viewer,
            by_role: self.by_role.each_ref().map(|cell| cell.as_ref().map(own)),
            spans: self
                .spans
                .as_ref()
                .map(|spans| spans.iter().map(|span| span.each_ref().map(own)).collect()),
        }
    }
}

fn join(role: Role, parts: Vec<Cow<'_, str>>) -> String {
    if parts.iter().all(|part| part.is_empty()) || (role.holds_time() && parts.contains(&"".into()))
    {
        String::new()
    } else if role.holds_time() {
        parts.join(" ")
    } else {
        // Doubling the slashes within the parts keeps different parts from joining alike.
        parts.iter().map(|part| part.replace('/', "//")).collect::<Vec<_>>().join(" / ")
    }
}
