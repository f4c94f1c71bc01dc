//! Why each request met its fate.

use std::{collections::BTreeMap, sync::Arc};

use tisp_core::{Request, Segment, Tick};
use tisp_select::Conditions;
use tisp_store::Schedule;

/// What became of a request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It is in the schedule.
    Accepted,
    /// It fitted, but the selector turned it away.
    Refused,
    /// It did not fit. This is the id of an accepted request in its way: under pooled capacity, the
    /// last one to be accepted over the first point that is too full.
    Blocked(Arc<str>),
    /// Its demand alone is more than the capacity.
    TooLarge,
}

/// Follows one selector's decisions with a schedule of its own, off the timed path.
pub struct Explainer {
    conditions: Conditions,
    resources: BTreeMap<u32, (Schedule, Holders)>,
}

impl Explainer {
    /// For a run under `conditions`.
    pub fn new(conditions: &Conditions) -> Self {
        Self { conditions: *conditions, resources: BTreeMap::new() }
    }

    /// The fate of the next request, whose id is `id`.
    ///
    /// # Panics
    /// If it was `accepted` and does not fit.
    pub fn explain(&mut self, request: &Request<'_>, id: &str, accepted: bool) -> Fate {
        let Conditions { capacity, backend, .. } = self.conditions;
        let fresh = || (Schedule::new(capacity, backend), Holders::default());
        let (schedule, holders) = self.resources.entry(request.resource()).or_insert_with(fresh);
        if accepted {
            assert!(schedule.try_add(request), "an accepted request fits");
            let id = Arc::from(id);
            request.segments().iter().for_each(|&segment| holders.take(segment, &id));
            return Fate::Accepted;
        }
        if request.demand() > capacity.units() {
            return Fate::TooLarge;
        }
        if schedule.fits(request, 0) {
            return Fate::Refused;
        }
        let full = schedule.first_full_tick(request).and_then(|tick| Segment::new(tick, tick + 1));
        let holder =
            full.iter().chain(request.segments()).find_map(|&segment| holders.first_in(segment));
        Fate::Blocked(holder.expect("only accepted requests can be in the way").clone())
    }

    /// Frees what lies before `time`.
    pub fn forget_before(&mut self, time: Tick) {
        for (schedule, holders) in self.resources.values_mut() {
            schedule.forget_before(time);
            holders.by_end = holders.by_end.split_off(&time);
        }
    }
}

/// For each stretch of time, the request that was last accepted over it.
#[derive(Default)]
struct Holders {
    by_end: BTreeMap<Tick, (Tick, Arc<str>)>,
}

impl Holders {
    fn first_in(&self, segment: Segment) -> Option<&Arc<str>> {
        self.first_stretch_in(segment).map(|(_, (_, id))| id)
    }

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

    fn first_stretch_in(&self, segment: Segment) -> Option<(&Tick, &(Tick, Arc<str>))> {
        self.by_end
            .range(segment.start() + 1..)
            .next()
            .filter(|(_, (start, _))| *start < segment.end())
    }
}
