//! The accepted requests that a caller knows by an id, so that it can give them back.

use std::collections::HashMap;

use tisp_core::{Request, Segment, Tick};
use tisp_select::Trial;

/// Fewer than this many are not worth a purge.
const FEW_ENTRIES: usize = 256;

struct Entry {
    number: u64,
    resource: u32,
    demand: u64,
    segments: Box<[Segment]>,
}

impl Entry {
    fn end(&self) -> Tick {
        self.segments.last().map_or(Tick::MIN, |last| last.end())
    }
}

/// The held requests of one [`Trial`] that have ids.
#[derive(Default)]
pub struct Ledger {
    by_id: HashMap<u64, Entry>,
    /// The ids by number, if the selector revokes.
    ids: Option<HashMap<u64, u64>>,
    /// The entries that the last purge left.
    kept: usize,
    revoked: Vec<u64>,
}

impl Ledger {
    /// For a selector that `revokes`, or does not.
    pub fn new(revokes: bool) -> Self {
        Self { ids: revokes.then(HashMap::new), ..Self::default() }
    }

    /// Whether `id` has any time from `now` on.
    pub fn holds(&self, id: u64, now: Tick) -> bool {
        self.by_id.get(&id).is_some_and(|entry| entry.end() > now)
    }

    /// Notes that the last request of `trial` was accepted.
    pub fn enter(&mut self, id: u64, request: &Request<'_>, trial: &Trial, now: Tick) {
        if self.by_id.len() > 2 * self.kept + FEW_ENTRIES {
            self.by_id.retain(|_, entry| entry.end() > now);
            self.kept = self.by_id.len();
            if let Some(ids) = &mut self.ids {
                *ids = self.by_id.iter().map(|(&id, entry)| (entry.number, id)).collect();
            }
        }
        let (number, segments) = (trial.decided() - 1, request.segments().into());
        let entry =
            Entry { number, resource: request.resource(), demand: request.demand(), segments };
        let ended = self.by_id.insert(id, entry);
        if let Some(ids) = &mut self.ids {
            ended.map(|ended| ids.remove(&ended.number));
            ids.insert(number, id);
        }
    }

    /// Strikes out whom `trial` has revoked since the last call.
    #[inline]
    pub fn follow(&mut self, trial: &mut Trial) {
        if let Some(ids) = &mut self.ids {
            self.revoked.clear();
            self.revoked.extend(trial.take_revocations().filter_map(|one| ids.remove(&one.number)));
            self.revoked.iter().for_each(|id| drop(self.by_id.remove(id)));
        }
    }

    /// Their ids.
    pub fn revoked(&self) -> &[u64] {
        &self.revoked
    }

    /// Gives back what `id` has from `time` on, and says whether that was anything.
    pub fn release(&mut self, id: u64, time: Tick, trial: &mut Trial) -> bool {
        let Some(entry) = self.by_id.get_mut(&id).filter(|entry| entry.end() > time) else {
            return false;
        };
        trial.release(entry.resource, entry.number, &entry.segments, entry.demand, time);
        entry.segments = tisp_core::parts_before(&entry.segments, time).collect();
        true
    }
}
