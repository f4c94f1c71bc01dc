//! What has been accepted on one resource, under any kind of capacity.

use tisp_core::{Capacity, Request, Segment, Tick};

use crate::{Backend, SegmentSet, channels::Channels, load_profile::LoadProfile};

/// The accepted requests of one resource, in the store that suits its capacity.
#[derive(Clone)]
pub struct Schedule {
    units: u64,
    store: Store,
}

#[derive(Clone)]
enum Store {
    Exclusive(SegmentSet),
    Pooled(LoadProfile),
    Pinned(Channels),
}

impl Schedule {
    /// A resource with nothing accepted.
    pub fn new(capacity: Capacity, backend: Backend) -> Self {
        let store = match capacity {
            _ if capacity.units() <= 1 => Store::Exclusive(SegmentSet::with_backend(backend)),
            Capacity::Pooled(_) => Store::Pooled(LoadProfile::default()),
            Capacity::Pinned(count) => Store::Pinned(Channels::new(count)),
        };
        Self { units: capacity.units(), store }
    }

    /// Whether `request` can be added, and still leave `spare` units free at all its times.
    #[inline(always)]
    pub fn fits(&mut self, request: &Request<'_>, spare: u64) -> bool {
        let needed = request.demand().saturating_add(spare);
        needed <= self.units
            && match &mut self.store {
                Store::Exclusive(set) => set.is_free(request.segments()),
                Store::Pooled(profile) => profile.fits(request.segments(), self.units - needed),
                Store::Pinned(channels) => channels.fits(request.segments(), needed),
            }
    }

    /// Adds `request` whole. The call just before was [`fits`](Self::fits) with no spare, and said yes.
    #[inline(always)]
    pub fn add(&mut self, request: &Request<'_>) {
        match &mut self.store {
            Store::Exclusive(set) => set.insert(request.segments()),
            Store::Pooled(profile) => profile.add(request.segments(), request.demand()),
            Store::Pinned(channels) => channels.add(request.segments(), request.demand()),
        }
    }

    /// Adds `request` whole if it fits, and says whether it did.
    #[inline]
    pub fn try_add(&mut self, request: &Request<'_>) -> bool {
        let fits = self.fits(request, 0);
        if fits {
            self.add(request);
        }
        fits
    }

    /// The first tick at which a pool has no room for `request`. `None` for other kinds of capacity.
    pub fn first_full_tick(&mut self, request: &Request<'_>) -> Option<Tick> {
        let Store::Pooled(profile) = &mut self.store else { return None };
        profile.first_above(request.segments(), self.units.checked_sub(request.demand())?)
    }

    /// Frees the memory of what lies before `time`. Nothing earlier may be asked about afterwards.
    pub fn forget_before(&mut self, time: Tick) {
        match &mut self.store {
            Store::Exclusive(set) => set.forget_before(time),
            Store::Pooled(profile) => profile.forget_before(time),
            Store::Pinned(channels) => channels.forget_before(time),
        }
    }

    /// As [`SegmentSet::prefetch`].
    #[inline(always)]
    pub fn prefetch(&self, soon: &[Segment], later: &[Segment]) {
        if let Store::Exclusive(set) = &self.store {
            set.prefetch(soon, later);
        }
    }
}
