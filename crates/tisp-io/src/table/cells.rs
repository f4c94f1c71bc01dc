//! The text of one row, by role.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{Cell, Columns, Role};
use crate::{downloads::Hit, error::Place, zone::offset_abbreviated};

/// The cells of a row that have a role, trimmed.
pub struct Cells<'a> {
    pub place: Place,
    /// The row's number among the rows, from 1.
    pub number: u64,
    by_role: [Option<Cow<'a, str>>; Role::ALL.len()],
    /// Starts and ends, in place of those roles, when one record holds a whole request.
    pub spans: Option<Vec<[Cow<'a, str>; 2]>>,
    /// In a log of downloads, what was asked for and by whom.
    pub hit: Option<Hit>,
}

impl<'a> Cells<'a> {
    /// No cells yet. It is too large to be moved for each row, so it is filled in place.
    #[inline(always)]
    pub fn new(place: Place, number: u64) -> Self {
        Self { place, number, by_role: Default::default(), spans: None, hit: None }
    }

    #[inline]
    pub fn fill(&mut self, columns: &Columns, cell: Cell<'_, 'a>) {
        for (role, column) in columns.iter() {
            self.by_role[role as usize] = Some(match column.indices[..] {
                [index] => cell(index),
                _ => join(role, column.indices.iter().map(|&index| cell(index)).collect()).into(),
            });
        }
        if columns.has(Role::Zone) {
            self.add_zone_to_time(columns.has_timezone);
        }
        // Some keyboards write an accent as a character of its own.
        if let Some(name) =
            self.get(Role::Resource).filter(|name| !name.is_ascii() && !is_nfc(name))
        {
            self.set(Role::Resource, name.nfc().collect());
        }
    }

    /// An abbreviation that several zones use is left out, unless `timezone` can tell which is meant.
    fn add_zone_to_time(&mut self, has_timezone: bool) {
        let (time, zone) =
            (self.get(Role::Time).unwrap_or_default(), self.get(Role::Zone).unwrap_or_default());
        let zone = offset_abbreviated(zone).or(has_timezone.then_some(zone));
        if let Some(zone) = zone.filter(|zone| !zone.is_empty() && !time.is_empty()) {
            self.set(Role::Time, format!("{time} {zone}"));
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
        let copy = |text: &Cow<'_, str>| Cow::Owned(String::from(&**text));
        Cells {
            place: self.place,
            number: self.number,
            hit: self.hit,
            by_role: self.by_role.each_ref().map(|cell| cell.as_ref().map(copy)),
            spans: self
                .spans
                .as_ref()
                .map(|spans| spans.iter().map(|span| span.each_ref().map(copy)).collect()),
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
