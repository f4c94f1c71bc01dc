//! The accepted requests that a caller knows by an id, so that it can give them back.

use std::collections::HashMap;

use tisp_core::{Request, Segment, Tick};
use tisp_select::Trial;

/// Ended entries are dropped when the entries have doubled, and grown by this many more, so that a
/// small ledger is not searched again and again.
const FEW_ENTRIES: usize = 256;

struct Entry {
    /// Its place among the requests of the trial, by which the selector knows it.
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
    /// Kept only if the selector revokes, since it names its victims by number.
    id_by_number: Option<HashMap<u64, u64>>,
    /// How many entries were left when ended ones were last dropped.
    kept: usize,
    revoked: Vec<u64>,
}

impl Ledger {
    /// For a selector that `revokes`, or does not.
    pub fn new(revokes: bool) -> Self {
        Self { id_by_number: revokes.then(HashMap::new), ..Self::default() }
    }

    /// Whether the request `id` holds any time from `now` on.
    pub fn holds(&self, id: u64, now: Tick) -> bool {
        self.by_id.get(&id).is_some_and(|entry| entry.end() > now)
    }

    /// Notes that `request`, the last that `trial` decided, was accepted and is called `id`.
    pub fn enter(&mut self, id: u64, request: &Request<'_>, trial: &Trial, now: Tick) {
        if self.by_id.len() > 2 * self.kept + FEW_ENTRIES {
            self.drop_ended(now);
        }
        let (number, segments) = (trial.decided() - 1, request.segments().into());
        let entry =
            Entry { number, resource: request.resource(), demand: request.demand(), segments };
        // An id may be used again once its request has ended.
        let replaced = self.by_id.insert(id, entry);
        if let Some(ids) = &mut self.id_by_number {
            if let Some(replaced) = replaced {
                ids.remove(&replaced.number);
            }
            ids.insert(number, id);
        }
    }

    fn drop_ended(&mut self, now: Tick) {
        self.by_id.retain(|_, entry| entry.end() > now);
        self.kept = self.by_id.len();
        if let Some(ids) = &mut self.id_by_number {
            *ids = self.by_id.iter().map(|(&id, entry)| (entry.number, id)).collect();
        }
    }

    /// Takes out the requests that `trial` has revoked since the last call.
    #[inline]
    pub fn follow(&mut self, trial: &mut Trial) {
        if let Some(ids) = &mut self.id_by_number {
            self.revoked.clear();
            self.revoked
                .extend(trial.take_revocations().filter_map(|victim| ids.remove(&victim.number)));
            self.revoked.iter().for_each(|id| drop(self.by_id.remove(id)));
        }
    }

    /// The ids of the requests that the last [`follow`](Self::follow) took out.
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
