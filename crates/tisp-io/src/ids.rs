//! Request ids: keeping them compactly, and recognising one that comes again.

use std::{collections::hash_map::Entry, fmt};

use rustc_hash::FxHashMap;
use tisp_core::Ids;
use xxhash_rust::xxh3::xxh3_128;

/// One id. Text that spells a number exactly is that number, so each id has one form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id<'a> {
    Number(u64),
    Text(&'a str),
}

impl<'a> Id<'a> {
    pub fn parse(text: &'a str) -> Self {
        let is_canonical = text == "0" || text.starts_with(|c| matches!(c, '1'..='9'));
        text.parse().ok().filter(|_| is_canonical).map_or(Self::Text(text), Self::Number)
    }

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
            _ => self.push_rarely(ids, count),
        }
    }

    #[inline(never)]
    fn push_rarely(self, ids: &mut Ids, count: usize) {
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

    /// A number that tells it from other ids.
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

/// Ids that count up by one, at positions that do too.
struct Run {
    first_id: u64,
    last_id: u64,
    first_position: usize,
}

/// The position at which each id was first seen.
///
/// Rising numbers, the usual case, need no hashing and next to no memory.
#[derive(Default)]
pub struct SeenIds {
    rising: Vec<Run>,
    /// Text is known by a 128-bit hash, whose collisions are too rare to matter.
    others: FxHashMap<u128, usize>,
}

impl SeenIds {
    /// The position of an earlier `id`. A new one is noted, if it is given a `position`.
    #[inline(always)]
    pub fn first_position(&mut self, id: Id<'_>, position: Option<usize>) -> Option<usize> {
        let last_run = self.rising.last_mut();
        let number = match id {
            Id::Number(number) if last_run.as_ref().is_none_or(|run| run.last_id < number) => {
                number
            }
            _ => return self.look_up(id, position),
        };
        let position = position?;
        match last_run {
            Some(run)
                if number == run.last_id + 1
                    && number - run.first_id == (position - run.first_position) as u64 =>
            {
                run.last_id = number;
            }
            _ => self.rising.push(Run {
                first_id: number,
                last_id: number,
                first_position: position,
            }),
        }
        None
    }

    fn look_up(&mut self, id: Id<'_>, position: Option<usize>) -> Option<usize> {
        let key = match id {
            Id::Number(number) => {
                let run = &self.rising[self.rising.partition_point(|run| run.last_id < number)];
                if let Some(offset) = number.checked_sub(run.first_id) {
                    return Some(run.first_position + offset as usize);
                }
                number.into()
            }
            Id::Text(text) => xxh3_128(text.as_bytes()),
        };
        match self.others.entry(key) {
            Entry::Occupied(earlier) => Some(*earlier.get()),
            Entry::Vacant(vacant) => {
                vacant.insert(position?);
                None
            }
        }
    }

    /// Whether `number` is above every number so far, and so is new.
    #[inline]
    pub fn is_above_all(&self, number: u64) -> bool {
        self.rising.last().is_none_or(|run| run.last_id < number)
    }

    /// A measure of the memory in use.
    pub fn entries(&self) -> usize {
        self.rising.len() + self.others.len()
    }
}
