//! What a selector may see and do while it decides.

use tisp_core::{Request, Segment};
use tisp_store::{Backend, Schedule, SegmentSet};

use crate::{Held, holdings::Holdings};

/// One request, and what can be asked about the resource as it stands.
///
/// Besides the schedule, the engine keeps a set of *marks* for the selector: times that it wants to
/// remember, such as those of virtual requests. Marks occupy nothing, and may overlap.
pub struct Offer<'a> {
    request: Request<'a>,
    stores: Stores<'a>,
    marks: &'a mut SegmentSet,
    /// What [`fits`](Self::fits) answers, if the last question put to the schedule has settled
    /// that.
    fits: Option<bool>,
}

/// How the innermost loop reaches the schedule. Each copy of the loop has one variant, so inlining
/// removes the matches.
pub(crate) enum Stores<'a> {
    /// At capacity 1 a decision is so quick that the sets are inlined.
    Exclusive(&'a mut SegmentSet, Backend),
    /// Any capacity, with calls to the stores.
    Any(&'a mut Schedule),
    /// The same for a selector that revokes.
    Revoking(&'a mut Schedule, &'a mut Holdings),
}

impl Stores<'_> {
    #[inline(always)]
    pub fn reborrow(&mut self) -> Stores<'_> {
        match self {
            Self::Exclusive(set, backend) => Stores::Exclusive(set, *backend),
            Self::Any(schedule) => Stores::Any(schedule),
            Self::Revoking(schedule, holdings) => Stores::Revoking(schedule, holdings),
        }
    }

    #[inline(always)]
    pub fn wants_prefetch(&self) -> bool {
        match self {
            Self::Exclusive(set, _) => set.wants_prefetch(),
            Self::Any(schedule) | Self::Revoking(schedule, _) => schedule.wants_prefetch(),
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, soon: &[Segment], later: &[Segment]) {
        match self {
            Self::Exclusive(set, _) => set.prefetch(soon, later),
            Self::Any(schedule) => schedule.prefetch(soon, later),
            Self::Revoking(schedule, holdings) => {
                schedule.prefetch(soon, later);
                holdings.prefetch(soon);
            }
        }
    }
}

impl<'a> Offer<'a> {
    #[inline(always)]
    pub(crate) fn new(request: Request<'a>, stores: Stores<'a>, marks: &'a mut SegmentSet) -> Self {
        Self { request, stores, marks, fits: None }
    }

    /// The request to decide on.
    #[inline(always)]
    pub fn request(&self) -> Request<'a> {
        self.request
    }

    /// Whether the resource can take all of the request. Asking again is free.
    #[inline(always)]
    pub fn fits(&mut self) -> bool {
        match self.fits {
            Some(known) => known,
            None => self.fits_leaving(0),
        }
    }

    /// Whether it fits and leaves `spare` units of capacity free at all its times.
    #[inline(always)]
    pub fn fits_leaving(&mut self, spare: u64) -> bool {
        let (fits, is_pinned) = match &mut self.stores {
            Stores::Exclusive(set, backend) => {
                let is_small = self.request.demand().saturating_add(spare) <= 1;
                (is_small && set.is_free_inlined(*backend, self.request.segments()), false)
            }
            Stores::Any(schedule) | Stores::Revoking(schedule, _) => {
                (schedule.fits(&self.request, spare), schedule.is_pinned())
            }
        };
        // Fitting with room to spare implies fitting. But a pinned schedule has then looked for
        // channels for the spare too, and must look again for the demand alone.
        self.fits = (spare == 0 || fits && !is_pinned).then_some(fits);
        fits
    }

    /// Chooses one more victim, and shows it. `None` if the request fits without those chosen so
    /// far, or needs more than the whole capacity.
    ///
    /// Of the held requests over its earliest point without room, the victim is the one with the
    /// least `order`, and on a tie the one accepted last. The victims are revoked only if the
    /// decision is to accept and they make enough room. Until then nothing changes, not even
    /// [`fits`](Self::fits).
    ///
    /// # Panics
    /// Unless the selector has [`REVOKES`](crate::Selector::REVOKES) set.
    #[inline(always)]
    pub fn displace<K: Ord>(&mut self, order: impl Fn(&Held) -> K) -> Option<&Held> {
        let fits = self.fits();
        let Stores::Revoking(schedule, holdings) = &mut self.stores else {
            panic!("a selector that displaces must set `REVOKES`")
        };
        if fits { None } else { holdings.displace(&self.request, schedule, order) }
    }

    /// Marks the request's segments, and says whether any of their time was marked already.
    #[inline(always)]
    pub fn mark(&mut self) -> bool {
        match self.stores {
            Stores::Exclusive(_, backend) => {
                self.marks.cover_inlined(backend, self.request.segments())
            }
            _ => self.marks.cover(self.request.segments()),
        }
    }

    /// Whether `segment`, which is one of the request's, meets a mark.
    #[inline(always)]
    pub fn meets_mark(&mut self, segment: Segment) -> bool {
        match self.stores {
            Stores::Exclusive(_, backend) => !self.marks.is_free_inlined(backend, &[segment]),
            _ => self.marks.meets(segment),
        }
    }

    /// Schedules the request if it fits, and says whether it did.
    #[inline(always)]
    pub(crate) fn accept(mut self) -> bool {
        if let (Stores::Any(schedule), None) = (&mut self.stores, self.fits) {
            return schedule.try_add(&self.request);
        }
        match (self.fits(), self.stores) {
            (true, Stores::Exclusive(set, backend)) => {
                set.insert_inlined(backend, self.request.segments())
            }
            (true, Stores::Any(schedule)) => schedule.add(&self.request),
            (fits, Stores::Revoking(schedule, holdings)) => {
                return holdings.admit(&self.request, fits, schedule);
            }
            (false, _) => return false,
        }
        true
    }
}
