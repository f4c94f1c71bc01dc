//! The text of one row, by role.

use std::{borrow::Cow, sync::Arc};

use rustc_hash::FxHashMap;
use tisp_core::Id;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{Cell, Columns, Role, columns::Column};
use crate::{downloads::Hit, error::Place, zone::offset_abbreviated};

/// The cells of a row that have a role, trimmed. It owns nothing, so it costs little to make.
pub struct Cells<'a> {
    pub place: Place,
    /// The row's number among the rows, from 1.
    pub number: u64,
    by_role: [Option<&'a str>; Role::ALL.len()],
    /// Starts and ends, in place of those roles, when one record holds a whole request.
    pub spans: Option<&'a [[Cow<'a, str>; 2]]>,
    /// In a log of downloads, what was asked for and by whom.
    pub hit: Option<&'a Hit>,
}

/// A row that is kept for later, with the roles to read it by.
pub struct KeptRow {
    pub columns: Arc<Columns>,
    place: Place,
    number: u64,
    texts: Vec<(Role, String)>,
    spans: Option<Vec<[Cow<'static, str>; 2]>>,
    hit: Option<Hit>,
}

/// The number that stands for each address or user agent, by its hash.
pub type Pseudonyms = FxHashMap<u128, usize>;

impl<'a> Cells<'a> {
    /// No cells yet. It is too large to be moved for each row, so it is filled in place.
    #[inline(always)]
    pub fn new(place: Place, number: u64) -> Self {
        Self { place, number, by_role: Default::default(), spans: None, hit: None }
    }

    /// Takes the text of each role. Any that is not just as it stands in the row is put in `made`.
    #[inline(always)]
    pub fn fill<'row: 'a>(
        &mut self,
        columns: &Columns,
        cell: impl Cell<'row>,
        pseudonyms: &mut Pseudonyms,
        made: &'a mut Vec<(Role, String)>,
    ) {
        for (role, column) in columns.iter() {
            let mut text = text_of(role, column, cell);
            if role == Role::Time && columns.has(Role::Zone) {
                let zone = text_of(Role::Zone, &columns[Role::Zone], cell);
                add_zone(&mut text, &zone, columns.has_timezone);
            }
            // Some keyboards write an accent as a character of its own.
            if role == Role::Resource && !text.is_ascii() && !is_nfc(&text) {
                text = text.nfc().collect();
            }
            if column.is_personal && matches!(role, Role::Id | Role::Resource) && !text.is_empty() {
                text = pseudonym_of(&text, pseudonyms).into();
            }
            match text {
                Cow::Borrowed(text) => self.by_role[role as usize] = Some(text),
                Cow::Owned(text) => made.push((role, text)),
            }
        }
        self.set_texts(made);
    }

    #[inline(always)]
    fn set_texts(&mut self, texts: &'a [(Role, String)]) {
        texts.iter().for_each(|(role, text)| self.by_role[*role as usize] = Some(text));
    }

    /// `None` if no column has the role.
    pub fn get(&self, role: Role) -> Option<&'a str> {
        self.by_role[role as usize]
    }

    pub fn keep(&self, columns: &Arc<Columns>) -> KeptRow {
        let copy = |role| Some((role, self.get(role)?.into()));
        KeptRow {
            columns: Arc::clone(columns),
            place: self.place,
            number: self.number,
            texts: Role::ALL.into_iter().filter_map(copy).collect(),
            spans: self.spans.map(copy_spans),
            hit: self.hit.copied(),
        }
    }
}

impl KeptRow {
    pub fn cells(&self) -> Cells<'_> {
        let (spans, hit) = (self.spans.as_deref(), self.hit.as_ref());
        let mut cells = Cells { spans, hit, ..Cells::new(self.place, self.number) };
        cells.set_texts(&self.texts);
        cells
    }
}

pub fn copy_spans(spans: &[[Cow<'_, str>; 2]]) -> Vec<[Cow<'static, str>; 2]> {
    spans.iter().map(|span| span.each_ref().map(|text| text.to_string().into())).collect()
}

#[inline(always)]
fn text_of<'a>(role: Role, column: &Column, cell: impl Cell<'a>) -> Cow<'a, str> {
    match column.indices[..] {
        [index] => cell(index),
        ref indices => join(role, indices.iter().map(|&index| cell(index)).collect()).into(),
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

/// An abbreviation that several zones use is left out, unless `timezone` can tell which is meant.
fn add_zone(time: &mut Cow<'_, str>, zone: &str, has_timezone: bool) {
    let zone = offset_abbreviated(zone).or(has_timezone.then_some(zone));
    if let Some(zone) = zone.filter(|zone| !zone.is_empty() && !time.is_empty()) {
        *time = format!("{time} {zone}").into();
    }
}

fn pseudonym_of(text: &str, pseudonyms: &mut Pseudonyms) -> String {
    let next = pseudonyms.len() + 1;
    format!("client {}", pseudonyms.entry(Id::Text(text).key()).or_insert(next))
}
