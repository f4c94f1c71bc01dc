//! Joining the shards of a sweep.

use std::{collections::BTreeMap, error::Error, fmt};

use super::{Shard, SweepReport};
use crate::{Body, Provenance, Saved};

/// Enough to see a pattern in.
const MAX_MISSING_NAMED: usize = 12;

/// Why parts do not make one sweep.
#[derive(Debug)]
pub enum MergeError {
    /// There is no part.
    Nothing,
    /// It is another command's result.
    NotASweep(String),
    /// Two parts disagree.
    Mismatched(String, String, String),
    /// Two parts are the same shard.
    Doubled(String, String, Shard),
    /// Some shards are not there.
    Missing {
        /// How many.
        missing: u64,
        /// Of how many.
        count: u64,
        /// The first few.
        numbers: String,
    },
    /// A part does not hold the points that it should.
    Incomplete(String, Shard),
    /// A saved histogram cannot be read.
    Histogram(String),
}

impl fmt::Display for MergeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nothing => f.write_str("name the parts to merge"),
            Self::NotASweep(file) => write!(
                f,
                "{file} is not the result of a sweep; save each part of a sweep with ‹shard› and \
                 ‹json›"
            ),
            Self::Mismatched(one, other, why) => {
                write!(f, "{one} and {other} do not belong together: {why}")
            }
            Self::Doubled(one, other, shard) => {
                write!(f, "{one} and {other} are both shard {shard}; name each shard once")
            }
            Self::Missing { missing, count, numbers } => {
                write!(f, "{missing} of {count} shards missing: {numbers}; run and name them too")
            }
            Self::Incomplete(file, shard) => write!(
                f,
                "{file} does not hold exactly the cells of shard {shard}; run that shard again"
            ),
            Self::Histogram(cell) => {
                write!(f, "the histogram of {cell} is damaged; run its shard again")
            }
        }
    }
}

impl Error for MergeError {}

struct ShardFile {
    file: String,
    provenance: Provenance,
    report: SweepReport,
}

/// The whole sweep of which `files` are the named parts, and the provenance of its first shard.
pub fn merge(files: Vec<(String, Saved)>) -> Result<(Provenance, SweepReport), MergeError> {
    let mut parts = BTreeMap::<u64, ShardFile>::new();
    for (file, Saved { provenance, body, .. }) in files {
        let Body::Sweep(report) = body else { return Err(MergeError::NotASweep(file)) };
        let part = ShardFile { file, provenance, report };
        let shard = part.shard();
        if let Some(other) = parts.values().next()
            && let Some(why) = other.mismatch(&part)
        {
            return Err(MergeError::Mismatched(other.file.clone(), part.file, why));
        }
        if let Some(other) = parts.get(&shard.number) {
            return Err(MergeError::Doubled(other.file.clone(), part.file, shard));
        }
        if !part.is_complete() {
            return Err(MergeError::Incomplete(part.file, shard));
        }
        parts.insert(shard.number, part);
    }

    let first = parts.values().next().ok_or(MergeError::Nothing)?;
    let count = first.shard().count;
    if let missing @ 1.. = count - parts.len() as u64 {
        let absent = (1..=count).filter(|number| !parts.contains_key(number));
        let named: Vec<_> = absent.take(MAX_MISSING_NAMED).map(|n| n.to_string()).collect();
        let numbers = named.join(", ") + if missing > named.len() as u64 { ", …" } else { "" };
        return Err(MergeError::Missing { missing, count, numbers });
    }
    let (provenance, grid) = (first.provenance.clone(), first.report.grid.clone());
    let points = parts.into_values().flat_map(|part| part.report.points).collect();
    Ok((provenance, SweepReport::new(grid, None, points)?))
}

impl ShardFile {
    fn shard(&self) -> Shard {
        self.report.shard.unwrap_or(Shard::WHOLE)
    }

    fn mismatch(&self, other: &Self) -> Option<String> {
        let versions = [self, other].map(|part| &part.provenance.version);
        if versions[0] != versions[1] {
            Some(format!("they are from tisp {} and {}", versions[0], versions[1]))
        } else if self.report.grid.digest != other.report.grid.digest {
            Some("their sweep files, seeds or traces differ".into())
        } else if self.shard().count != other.shard().count {
            Some(format!("they are shards {} and {}", self.shard(), other.shard()))
        } else {
            None
        }
    }

    fn is_complete(&self) -> bool {
        let (Shard { number, count }, SweepReport { grid, points, .. }) =
            (self.shard(), &self.report);
        (1..=count).contains(&number)
            && (number - 1..grid.points)
                .step_by(count as usize)
                .eq(points.iter().map(|point| point.index))
            && points
                .iter()
                .all(|point| point.results.len() + point.failures.len() == grid.selectors.len())
    }
}
