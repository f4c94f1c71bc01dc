//! Joining the shards of a sweep.

use std::collections::BTreeMap;

use tisp_core::{Message, message, setting};

use super::{Point, Shard, SweepReport};
use crate::{Body, Provenance, Saved};

/// An error names at most this many missing shards, which is enough to see a pattern.
const MAX_MISSING_NAMED: usize = 12;

struct ShardFile {
    file: String,
    provenance: Provenance,
    report: SweepReport,
}

/// The whole sweep of which `files` are the named parts, and the provenance of its first shard.
pub fn merge(files: Vec<(String, Saved)>) -> Result<(Provenance, SweepReport), Message> {
    let mut parts = BTreeMap::new();
    for (file, Saved { provenance, body, .. }) in files {
        let Body::Sweep(report) = body else {
            return Err(message!(
                "{file} is not the result of a sweep; save each part of a sweep with ",
                setting("shard"),
                " and ",
                setting("json")
            ));
        };
        let part = ShardFile { file, provenance, report };
        check_fits(&part, &parts)?;
        parts.insert(part.shard().number, part);
    }
    let first = parts.values().next().ok_or("name the parts to merge")?;
    check_none_missing(&parts, first.shard().count)?;
    let (provenance, grid) = (first.provenance.clone(), first.report.grid.clone());
    let points = parts.into_values().flat_map(|part| part.report.points).collect();
    Ok((provenance, SweepReport::new(grid, None, points)?))
}

/// Refuses a `part` that is from another sweep than the `earlier` ones, repeats one, or is
/// incomplete.
fn check_fits(part: &ShardFile, earlier: &BTreeMap<u64, ShardFile>) -> Result<(), String> {
    let (file, shard) = (&part.file, part.shard());
    if let Some(other) = earlier.values().next()
        && let Some(why) = other.mismatch(part)
    {
        return Err(format!("{} and {file} do not belong together: {why}", other.file));
    }
    if let Some(ShardFile { file: other, .. }) = earlier.get(&shard.number) {
        return Err(format!("{other} and {file} are both shard {shard}; name each shard once"));
    }
    if !part.is_complete() {
        return Err(format!(
            "{file} does not hold exactly the cells of shard {shard}; run that shard again"
        ));
    }
    Ok(())
}

fn check_none_missing(parts: &BTreeMap<u64, ShardFile>, count: u64) -> Result<(), String> {
    let missing = count - parts.len() as u64;
    if missing == 0 {
        return Ok(());
    }
    let absent = (1..=count).filter(|number| !parts.contains_key(number));
    let named: Vec<_> = absent.take(MAX_MISSING_NAMED).map(|n| n.to_string()).collect();
    let numbers = named.join(", ") + if missing > named.len() as u64 { ", …" } else { "" };
    Err(format!("{missing} of {count} shards missing: {numbers}; run and name them too"))
}

impl ShardFile {
    fn shard(&self) -> Shard {
        self.report.shard.unwrap_or(Shard::WHOLE)
    }

    /// Why the two are not parts of one sweep, if they are not.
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

    /// Whether it holds exactly the points of its shard, each with a cell for every selector.
    fn is_complete(&self) -> bool {
        let (shard, SweepReport { grid, points, .. }) = (self.shard(), &self.report);
        let expected = || (shard.number - 1..grid.points).step_by(shard.count as usize);
        let cells = |point: &Point| point.results.len() + point.failures.len();
        shard.is_valid()
            && expected().eq(points.iter().map(|point| point.index))
            && points.iter().all(|point| cells(point) == grid.selectors.len())
    }
}
