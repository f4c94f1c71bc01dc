//! Recognising an id that comes again.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use tisp_core::Id;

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
    /// By [`Id::key`].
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
        if let Id::Number(number) = id {
            let run = &self.rising[self.rising.partition_point(|run| run.last_id < number)];
            if let Some(offset) = number.checked_sub(run.first_id) {
                return Some(run.first_position + offset as usize);
            }
        }
        match self.others.entry(id.key()) {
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
