//! Why each request met its fate.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use tisp_core::{Request, Segment, Tick, parts_from};
use tisp_select::{Conditions, Policy, Revocation};
use tisp_store::Schedule;

/// What became of a request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It is in the schedule.
    Accepted,
    /// It fitted, but the selector turned it away.
    Refused,
    /// It did not fit. This is the id of an accepted request in its way: under pooled capacity, the
    /// last one to be accepted over the first point that is too full. The id is empty in the rare
    /// case that no such request is known, because it was revoked and the point stayed too full.
    Blocked(Arc<str>),
    /// Its demand alone is more than the capacity.
    TooLarge,
}

/// Follows one selector's decisions with a schedule of its own, off the timed path.
pub struct Explainer {
    conditions: Conditions,
    resources: HashMap<u32, (Schedule, Holders)>,
    /// If the selector revokes: the end and the id of each held request, by its number.
    held: Option<HashMap<u64, (Tick, Arc<str>)>>,
    /// How many requests have been explained, which is the number of the next.
    explained: u64,
    /// What lies before this has been freed.
    past: Tick,
}

impl Explainer {
    /// For a run of `policy`.
    pub fn new(policy: &Policy) -> Self {
        Self {
            conditions: *policy.conditions(),
            resources: HashMap::new(),
            held: policy.revokes().then(HashMap::new),
            explained: 0,
            past: Tick::MIN,
        }
    }

    /// If the first of `revocations` made room for the next request, which is on `resource`, takes
    /// it off the list and out of the schedule, and returns the victim's id.
    pub fn next_victim(
        &mut self,
        resource: u32,
        revocations: &mut &[Revocation],
    ) -> Option<Arc<str>> {
        let (Revocation { number, victim, .. }, later) =
            revocations.split_first().filter(|(first, _)| first.by == self.explained)?;
        *revocations = later;
        let (_, id) = self.held.as_mut()?.remove(number).expect("a victim is held");
        let (schedule, holders) = self.resources.get_mut(&resource).expect("it has a victim");
        for part in parts_from(victim.segments(), self.past) {
            schedule.remove(&[part], victim.demand());
            holders.give_up(part, &id);
        }
        Some(id)
    }

    /// The fate of the next request, whose id is `id`.
    ///
    /// # Panics
    /// If it was `accepted` and does not fit.
    pub fn explain(&mut self, request: &Request<'_>, id: &str, accepted: bool) -> Fate {
        let Conditions { capacity, backend, .. } = self.conditions;
        let fresh = || (Schedule::new(capacity, backend), Holders::default());
        let (schedule, holders) = self.resources.entry(request.resource()).or_insert_with(fresh);
        self.explained += 1;
        if accepted {
            assert!(schedule.try_add(request), "an accepted request fits");
            let id = Arc::from(id);
            request.segments().iter().for_each(|&segment| holders.take(segment, &id));
            if let Some(held) = &mut self.held {
                held.insert(self.explained - 1, (request.end(), id));
            }
            return Fate::Accepted;
        }
        if request.demand() > capacity.units() {
            return Fate::TooLarge;
        }
        if schedule.fits(request, 0) {
            return Fate::Refused;
        }
        let limit = capacity.units() - request.demand();
        let is_pool = capacity.units() > 1 && !capacity.is_pinned();
        let full = if is_pool { first_point_above(schedule, request, limit) } else { None };
        let holder =
            full.iter().chain(request.segments()).find_map(|&segment| holders.first_in(segment));
        Fate::Blocked(holder.cloned().unwrap_or_default())
    }

    /// Frees what lies before `time`.
    pub fn forget_before(&mut self, time: Tick) {
        self.past = time;
        self.held.iter_mut().for_each(|held| held.retain(|_, (end, _)| *end > time));
        for (schedule, holders) in self.resources.values_mut() {
            schedule.forget_before(time);
            holders.by_end = holders.by_end.split_off(&time);
        }
    }
}

/// The first tick of `request` at which a pool's load is above `limit`, as a segment.
fn first_point_above(pool: &mut Schedule, request: &Request<'_>, limit: u64) -> Option<Segment> {
    let tick = request.segments().iter().find_map(|&segment| pool.first_above(segment, limit))?;
    Segment::new(tick, tick + 1)
}

/// For each stretch of time, the request that was last accepted over it.
#[derive(Default)]
struct Holders {
    /// From the end of a stretch to its start and its holder's id. Stretches do not overlap.
    by_end: BTreeMap<Tick, (Tick, Arc<str>)>,
}

impl Holders {
    fn first_in(&self, segment: Segment) -> Option<&Arc<str>> {
        self.first_stretch_in(segment).map(|(_, (_, id))| id)
    }

    /// Makes `id` the holder of `segment`. Earlier holders keep what lies outside it.
    fn take(&mut self, segment: Segment, id: &Arc<str>) {
        while let Some((&end, (start, holder))) = self.first_stretch_in(segment) {
            let (start, holder) = (*start, holder.clone());
            self.by_end.remove(&end);
            if start < segment.start() {
                self.by_end.insert(segment.start(), (start, holder.clone()));
            }
            if end > segment.end() {
                self.by_end.insert(end, (segment.end(), holder));
            }
        }
        self.by_end.insert(segment.end(), (segment.start(), id.clone()));
    }

    /// Drops the stretches that `id` still holds within `segment`.
    fn give_up(&mut self, segment: Segment, id: &Arc<str>) {
        let within =
            self.by_end.extract_if(segment.start() + 1..=segment.end(), |_, (_, holder)| {
                Arc::ptr_eq(holder, id)
            });
        within.for_each(drop);
    }

    fn first_stretch_in(&self, segment: Segment) -> Option<(&Tick, &(Tick, Arc<str>))> {
        self.by_end
            .range(segment.start() + 1..)
            .next()
            .filter(|(_, (start, _))| *start < segment.end())
    }
}
