//! The counts of rows that are read apart from the rest.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::{Collector, KeptRows};
use crate::{Count, Reading};

/// What a fork has counted and said. Each text is only a hash here, since it has to be one that the
/// collector knows already.
#[derive(Serialize, Deserialize)]
pub struct Tally {
    rows: u64,
    failed_rows: u64,
    skips: Vec<(u64, u64)>,
    merges: Vec<(u64, u64)>,
    remarks: Vec<u64>,
}

impl Collector {
    /// A collector that only counts rows and keeps them.
    pub fn fork(&self) -> Self {
        let Self { units, needed_units, .. } = *self;
        let kept = Some(KeptRows::default());
        Self { units, needed_units, kept, ..Self::new(&self.options, false) }
    }

    pub fn is_fork(&self) -> bool {
        self.kept.is_some()
    }

    pub fn tally(&self) -> Tally {
        let hashed = |counts: &[Count]| {
            counts.iter().map(|known| (hash(known.reason), known.count)).collect()
        };
        Tally {
            rows: self.row_count,
            failed_rows: self.failed.count,
            skips: hashed(&self.reading.skips),
            merges: hashed(&self.reading.merges),
            remarks: remarks(&self.reading).collect(),
        }
    }

    /// Whether `tally` has no reason or remark that is new.
    pub fn expects(&self, tally: &Tally) -> bool {
        let has_all = |known: &[Count], counts: &[(u64, u64)]| {
            counts.iter().all(|(reason, _)| known.iter().any(|known| hash(known.reason) == *reason))
        };
        has_all(&self.reading.skips, &tally.skips)
            && has_all(&self.reading.merges, &tally.merges)
            && tally.remarks.iter().all(|&new| remarks(&self.reading).any(|known| known == new))
    }

    /// Adds the counts of rows that follow the first `rows_before`.
    pub fn add_tally(&mut self, rows_before: u64, tally: &Tally) {
        self.row_count = rows_before + tally.rows;
        self.failed.count += tally.failed_rows;
        let Reading { skips, merges, .. } = &mut self.reading;
        for (all, counts) in [(skips, &tally.skips), (merges, &tally.merges)] {
            for known in all {
                let same = counts.iter().find(|(reason, _)| *reason == hash(known.reason));
                known.count += same.map_or(0, |&(_, count)| count);
            }
        }
    }
}

/// What a reading says of its rows, besides counts.
fn remarks(reading: &Reading) -> impl Iterator<Item = u64> {
    let columns = reading.columns.iter().map(|(role, name)| hash(role) ^ hash(name).rotate_left(1));
    let messages = reading.warnings.iter().chain(&reading.doubts);
    let passed_over = reading.passed_over.iter().map(|passed| hash(&passed.file));
    (reading.separator.into_iter().chain(reading.compression).map(hash))
        .chain(columns)
        .chain(messages.map(|message| hash(&message.to_string())))
        .chain(passed_over)
}

fn hash(text: &str) -> u64 {
    xxh3_64(text.as_bytes())
}
