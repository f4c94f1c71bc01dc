//! What was added and removed, kept in case a request goes back in time.

use tisp_core::{Segment, Tick};

/// Growing by chunks never copies one.
const CHUNK_ENTRIES: usize = 4096;

/// Each segment with its change of load, in order.
#[derive(Clone, Default)]
pub struct History {
    full: Vec<Vec<(Segment, i64)>>,
    last: Vec<(Segment, i64)>,
    /// The entries that the last trimming left.
    kept: usize,
}

impl History {
    /// A change of 0 is dropped, without a branch.
    #[inline(always)]
    pub fn push(&mut self, segment: Segment, change: i64) {
        if self.last.len() == self.last.capacity() {
            self.make_room();
        }
        self.last.push((segment, change));
        self.last.truncate(self.last.len() - usize::from(change == 0));
    }

    #[cold]
    fn make_room(&mut self) {
        if self.last.len() < CHUNK_ENTRIES {
            return self.last.reserve(1);
        }
        self.full.push(std::mem::replace(&mut self.last, Vec::with_capacity(CHUNK_ENTRIES)));
    }

    pub fn into_entries(self) -> impl Iterator<Item = (Segment, i64)> {
        self.full.into_iter().chain([self.last]).flatten()
    }

    /// Drops what has ended by `time`, whenever there are four times as many entries as were kept.
    pub fn forget_before(&mut self, time: Tick) {
        if self.full.len() * CHUNK_ENTRIES + self.last.len() <= 4 * self.kept {
            return;
        }
        let (full, last) = (std::mem::take(&mut self.full), std::mem::take(&mut self.last));
        for mut chunk in full.into_iter().chain([last]) {
            chunk.retain(|(segment, _)| segment.end() > time);
            chunk.into_iter().for_each(|(segment, change)| self.push(segment, change));
        }
        self.kept = self.full.len() * CHUNK_ENTRIES + self.last.len();
    }
}
