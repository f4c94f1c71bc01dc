//! What has been accepted on one resource, under any kind of capacity.

use tisp_core::{Capacity, Request, Segment, Tick};

use crate::{Backend, SegmentSet, channels::Channels, pool::Pool};

/// The accepted requests of one resource, in the store that suits its capacity.
#[derive(Clone)]
pub struct Schedule {
    units: u64,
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
        Self { units: capacity.units(), store }
    }

    /// Whether `request` can be added, and still leave `spare` units free at all its times.
    #[inline(always)]
    pub fn fits(&mut self, request: &Request<'_>, spare: u64) -> bool {
        let needed = request.demand().saturating_add(spare);
        needed <= self.units
            && match &mut self.store {
                Store::Exclusive(set) => set.is_free(request.segments()),
                Store::Pooled(pool) => {
                    pool.first_above(request.segments(), self.units - needed).is_none()
                }
                Store::Pinned(channels) => channels.fits(request.segments(), needed),
            }
    }

    /// Adds `request` whole. The call just before was [`fits`](Self::fits) and said yes; if it is
    /// pinned, with no spare.
    #[inline(always)]
    pub fn add(&mut self, request: &Request<'_>) {
        match &mut self.store {
            Store::Exclusive(set) => set.insert(request.segments()),
            Store::Pooled(pool) => pool.add(request.segments(), request.demand()),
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
    /// `part` lies within the request that was last asked about, whose demand was within the capacity.
    ///
    /// # Panics
    /// If it [is pinned](Self::is_pinned).
    #[inline(always)]
    pub fn first_above(&mut self, part: Segment, limit: u64) -> Option<Tick> {
        match &mut self.store {
            Store::Exclusive(set) => (limit == 0 && !set.is_free(&[part])).then_some(part.start()),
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

    /// As [`SegmentSet::prefetch`].
    #[inline(always)]
    pub fn prefetch(&self, soon: &[Segment], later: &[Segment]) {
        match &self.store {
            Store::Exclusive(set) => set.prefetch(soon, later),
            Store::Pooled(pool) => pool.prefetch(soon),
            Store::Pinned(_) => {}
        }
    }
}
