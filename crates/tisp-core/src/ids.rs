//! The names of requests, kept compactly.

use std::{borrow::Cow, fmt};

use xxhash_rust::xxh3::xxh3_128;

/// The user's name for each request of a batch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ids {
    /// Consecutive numbers, from this one.
    CountingFrom(u64),
    /// A number each.
    Numbers(Vec<u64>),
    /// Any text.
    Text {
        /// All ids, one after another.
        joined: String,
        /// The byte at which each ends.
        ends: Vec<usize>,
    },
}

impl Default for Ids {
    fn default() -> Self {
        Self::CountingFrom(0)
    }
}

impl Ids {
    /// The id of the request at `index`.
    pub fn get(&self, index: usize) -> Cow<'_, str> {
        match Id::of(self, index) {
            Id::Number(number) => number.to_string().into(),
            Id::Text(text) => text.into(),
        }
    }
}

/// One id. Text that spells a number exactly is that number, so each id has one form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id<'a> {
    /// A whole number.
    Number(u64),
    /// Anything else, such as `007` or `a`.
    Text(&'a str),
}

impl<'a> Id<'a> {
    /// The id that `text` spells.
    pub fn parse(text: &'a str) -> Self {
        let is_canonical = text == "0" || text.starts_with(|c| matches!(c, '1'..='9'));
        text.parse().ok().filter(|_| is_canonical).map_or(Self::Text(text), Self::Number)
    }

    /// The id at `index`.
    pub fn of(ids: &'a Ids, index: usize) -> Self {
        match ids {
            Ids::CountingFrom(first) => Self::Number(first + index as u64),
            Ids::Numbers(numbers) => Self::Number(numbers[index]),
            Ids::Text { joined, ends } => {
                let start = index.checked_sub(1).map_or(0, |previous| ends[previous]);
                Self::parse(&joined[start..ends[index]])
            }
        }
    }

    /// Appends this to `ids`, which hold `count` so far, in the most compact form that fits all.
    #[inline(always)]
    pub fn push_to(self, ids: &mut Ids, count: usize) {
        match (&mut *ids, self) {
            (Ids::CountingFrom(first), Self::Number(number))
                if first.checked_add(count as u64) == Some(number) => {}
            (Ids::Numbers(numbers), Self::Number(number)) => numbers.push(number),
            _ => self.push_text_or_widen(ids, count),
        }
    }

    #[inline(never)]
    fn push_text_or_widen(self, ids: &mut Ids, count: usize) {
        match (&mut *ids, self) {
            (Ids::Text { joined, ends }, _) => {
                match self {
                    Self::Text(text) => joined.push_str(text),
                    Self::Number(number) => joined.push_str(&number.to_string()),
                }
                ends.push(joined.len());
            }
            (_, Self::Number(number)) if count == 0 => *ids = Ids::CountingFrom(number),
            _ => {
                let mut wider = match self {
                    Self::Number(_) => Ids::Numbers(Vec::new()),
                    Self::Text(_) => Ids::Text { joined: String::new(), ends: Vec::new() },
                };
                (0..count).for_each(|index| Id::of(ids, index).push_to(&mut wider, index));
                self.push_to(&mut wider, count);
                *ids = wider;
            }
        }
    }

    /// A number that tells it from other ids. For text it is a 128-bit hash, whose collisions are too
    /// rare to matter.
    pub fn key(self) -> u128 {
        match self {
            Self::Number(number) => number.into(),
            Self::Text(text) => xxh3_128(text.as_bytes()),
        }
    }

    /// The id of the `nth` request, from 1, that would otherwise have this one.
    pub fn numbered(self, nth: u64) -> String {
        if nth == 1 { self.to_string() } else { format!("{self}#{nth}") }
    }
}

impl fmt::Display for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => f.write_str(text),
        }
    }
}
