//! What has been accepted on one resource, under any kind of capacity.

use tisp_core::{Capacity, Request, Segment, Tick};

use crate::{Backend, SegmentSet, channels::Channels, pool::Pool};

/// The accepted requests of one resource, in the store that suits its capacity.
#[derive(Clone)]
pub struct Schedule {
    units: u64,
    backend: Backend,
    store: Store,
}

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "a pointer would cost each decision a load")]
enum Store {
    Exclusive(SegmentSet),
    Pooled(Pool),
    Pinned(Channels),
}

impl Schedule {
    /// A resource with nothing accepted.
    pub fn new(capacity: Capacity, backend: Backend) -> Self {
        let store = match capacity {
            _ if capacity.units() <= 1 => Store::Exclusive(SegmentSet::with_backend(backend)),
            Capacity::Pooled(_) => Store::Pooled(Pool::new(backend)),
            Capacity::Pinned(count) => Store::Pinned(Channels::new(count, backend)),
        };
        Self { units: capacity.units(), backend, store }
    }

    /// The set that is the whole schedule at capacity 1, for a loop that wants its operations
    /// inlined.
    #[inline]
    pub fn exclusive(&mut self) -> Option<&mut SegmentSet> {
        match &mut self.store {
            Store::Exclusive(set) if self.units == 1 => Some(set),
            _ => None,
        }
    }

    /// Whether `request` can be added, and still leave `spare` units free at all its times.
    ///
    /// It takes `&mut self` because the store notes where it looked, and may rearrange itself.
    #[inline]
    pub fn fits(&mut self, request: &Request<'_>, spare: u64) -> bool {
        self.has_room(request.segments(), request.demand().saturating_add(spare))
    }

    /// Adds `request` whole. The call just before must be one of [`fits`](Self::fits) that said
    /// yes, since the stores reuse what that found. On pinned channels its `spare` must be 0.
    #[inline]
    pub fn add(&mut self, request: &Request<'_>) {
        self.occupy(request.segments(), request.demand());
    }

    /// Adds `request` whole if it fits, and says whether it did.
    #[inline(always)]
    pub fn try_add(&mut self, request: &Request<'_>) -> bool {
        let (segments, demand) = (request.segments(), request.demand());
        if let (Store::Pooled(pool), Some(limit)) =
            (&mut self.store, self.units.checked_sub(demand))
        {
            return pool.try_add(segments, demand, limit);
        }
        let fits = self.has_room(segments, demand);
        if fits {
            self.occupy(segments, demand);
        }
        fits
    }

    // These two are not inlined, so that each selector's loop does not hold a copy of every store.
    #[inline(never)]
    fn has_room(&mut self, segments: &[Segment], needed: u64) -> bool {
        let Some(limit) = self.units.checked_sub(needed) else { return false };
        self.backend.enable(
            #[inline(always)]
            || match &mut self.store {
                Store::Exclusive(set) => set.is_free_inlined(self.backend, segments),
                Store::Pooled(pool) => !pool.check_above(segments, limit),
                Store::Pinned(channels) => channels.find_free(segments, needed),
            },
        )
    }

    #[inline(never)]
    fn occupy(&mut self, segments: &[Segment], demand: u64) {
        self.backend.enable(
            #[inline(always)]
            || match &mut self.store {
                Store::Exclusive(set) => set.insert_inlined(self.backend, segments),
                Store::Pooled(pool) => pool.add(segments, demand),
                Store::Pinned(channels) => channels.add(segments, demand),
            },
        );
    }

    /// Whether it has several channels, which requests keep.
    #[inline]
    pub fn is_pinned(&self) -> bool {
        matches!(self.store, Store::Pinned(_))
    }

    /// Takes `demand` out again over `segments`, which are all or part of a request that was added.
    ///
    /// # Panics
    /// If it [is pinned](Self::is_pinned).
    pub fn remove(&mut self, segments: &[Segment], demand: u64) {
        match &mut self.store {
            Store::Exclusive(set) => set.remove(segments),
            Store::Pooled(pool) => pool.remove(segments, demand),
            Store::Pinned(_) => panic!("pinned channels cannot be given back"),
        }
    }

    /// A tick of `part` with a load above `limit`: in a pool the first, and otherwise its start.
    ///
    /// `part` lies within the request that was last asked about, whose demand was within the
    /// capacity.
    ///
    /// # Panics
    /// If it [is pinned](Self::is_pinned).
    #[inline(always)]
    pub fn first_above(&mut self, part: Segment, limit: u64) -> Option<Tick> {
        match &mut self.store {
            Store::Exclusive(set) => (limit == 0 && set.meets(part)).then_some(part.start()),
            Store::Pooled(pool) => pool.first_above_within(part, limit),
            Store::Pinned(_) => panic!("pinned channels have no load"),
        }
    }

    /// As [`SegmentSet::first_end`].
    ///
    /// # Panics
    /// Unless the capacity is 1.
    #[inline(always)]
    pub fn first_end(&mut self, part: Segment) -> Option<Tick> {
        let Store::Exclusive(set) = &mut self.store else { panic!("only a set has segments") };
        set.first_end(part)
    }

    /// Frees the memory of what lies before `time`. Nothing earlier may be asked about afterwards.
    pub fn forget_before(&mut self, time: Tick) {
        match &mut self.store {
            Store::Exclusive(set) => set.forget_before(time),
            Store::Pooled(pool) => pool.forget_before(time),
            Store::Pinned(channels) => channels.forget_before(time),
        }
    }

    /// Whether it is so large that [`prefetch`](Self::prefetch) gains anything.
    #[inline(always)]
    pub fn wants_prefetch(&self) -> bool {
        match &self.store {
            Store::Exclusive(set) => set.wants_prefetch(),
            Store::Pooled(pool) => pool.wants_prefetch(),
            Store::Pinned(_) => false,
        }
    }

    /// As [`SegmentSet::prefetch`].
    #[inline(never)]
    pub fn prefetch(&self, soon: &[Segment], later: &[Segment]) {
        match &self.store {
            Store::Exclusive(set) => set.prefetch(soon, later),
            Store::Pooled(pool) => pool.prefetch(soon),
            Store::Pinned(_) => {}
        }
    }
}
