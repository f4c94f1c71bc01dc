//! What was added and removed, kept in case a request goes back in time.
//!
//! Writing it to fresh memory can take a third of a pool's time, so the usual entry is only 8
//! bytes.

use tisp_core::{Segment, Tick};

/// It grows by chunks of this size, so that growing copies nothing.
const CHUNK_ENTRIES: usize = 4096;

/// Each segment with its change of load. A removal comes after what it takes back.
#[derive(Clone, Default)]
pub struct History {
    full: Vec<Chunk>,
    last: Chunk,
    /// How many entries were left when the past was last dropped.
    kept_entries: usize,
}

#[derive(Clone, Default)]
struct Chunk {
    origin: Tick,
    /// The usual entries, with a change of 1: the ticks from `origin` to the start, and the length.
    short: Vec<(i32, u32)>,
    /// The entries that do not fit in that form.
    others: Vec<(Segment, i64)>,
}

impl History {
    #[inline(always)]
    pub fn push(&mut self, segment: Segment, change: i64) {
        self.push_if(true, segment, change);
    }

    /// Pushes the entry if `is_kept`, without a branch on that.
    #[inline(always)]
    pub fn push_if(&mut self, is_kept: bool, segment: Segment, change: i64) {
        if self.last.len().is_multiple_of(CHUNK_ENTRIES) {
            self.start_chunk(segment.start());
        }
        let Chunk { origin, short, others } = &mut self.last;
        match (
            change,
            segment.start().wrapping_sub(*origin).try_into(),
            segment.length().try_into(),
        ) {
            (1, Ok(offset), Ok(length)) => push_if(is_kept, short, (offset, length)),
            _ => push_if(is_kept, others, (segment, change)),
        }
    }

    #[cold]
    fn start_chunk(&mut self, origin: Tick) {
        let Chunk { short, others, .. } = &self.last;
        if self.last.len() > 0 {
            // The next chunk is likely to hold as many of each form.
            let (short, others) =
                (Vec::with_capacity(short.len()), Vec::with_capacity(others.len()));
            self.full.push(std::mem::replace(&mut self.last, Chunk { origin, short, others }));
        }
        self.last.origin = origin;
    }

    /// Within a chunk the short entries come first. They are additions, so no removal overtakes its
    /// own.
    pub fn into_entries(self) -> impl Iterator<Item = (Segment, i64)> {
        self.full.into_iter().chain([self.last]).flat_map(|Chunk { origin, short, others }| {
            let expand = move |(offset, length): (i32, u32)| {
                let start = origin.wrapping_add(offset.into());
                (Segment::new(start, start + Tick::from(length)).expect("it has a length"), 1)
            };
            short.into_iter().map(expand).chain(others)
        })
    }

    /// Drops what has ended by `time`. That copies the rest, so it waits until the entries have
    /// grown fourfold since the last time.
    pub fn forget_before(&mut self, time: Tick) {
        if self.len() > 4 * self.kept_entries {
            let entries = std::mem::take(self).into_entries();
            entries
                .filter(|(segment, _)| segment.end() > time)
                .for_each(|(segment, change)| self.push(segment, change));
            self.kept_entries = self.len();
        }
    }

    fn len(&self) -> usize {
        self.full.len() * CHUNK_ENTRIES + self.last.len()
    }
}

impl Chunk {
    #[inline(always)]
    fn len(&self) -> usize {
        self.short.len() + self.others.len()
    }
}

#[inline(always)]
fn push_if<T>(is_kept: bool, all: &mut Vec<T>, entry: T) {
    all.push(entry);
    all.truncate(all.len() - usize::from(!is_kept));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_back_what_was_kept_with_each_removal_after_its_addition() {
        let (mut history, mut expected) = (History::default(), Vec::new());
        for number in 0..3 * CHUNK_ENTRIES as i64 {
            let start = [number, number << 31, Tick::MIN + number, Tick::MAX - (1 << 40)]
                [number as usize % 7 % 4];
            let segment =
                Segment::new(start, start + number + [1, 1 << 32][number as usize % 3 / 2])
                    .unwrap();
            let (is_kept, demand) = (number % 5 > 0, 1 + number % 11 / 10);
            history.push_if(is_kept, segment, demand);
            expected.extend(is_kept.then_some((segment, demand)));
            if is_kept && number % 2 == 0 {
                history.push(segment, -demand);
                expected.push((segment, -demand));
            }
        }
        // The sort is stable, and no two segments are the same.
        let mut found: Vec<_> = history.into_entries().collect();
        [&mut found, &mut expected].into_iter().for_each(|all| all.sort_by_key(|entry| entry.0));
        assert_eq!(found, expected);
    }
}
