//! What a selector may see and do while it decides.

use tisp_core::{Request, Segment};
use tisp_store::{Schedule, SegmentSet};

use crate::{Held, holdings::Holdings};

/// One request, and what can be asked about the resource as it stands.
///
/// Besides the schedule, the engine keeps a set of *marks* for the selector: times that it wants to
/// remember, such as those of virtual requests. Marks occupy nothing, and may overlap.
pub struct Offer<'a> {
    request: Request<'a>,
    schedule: &'a mut Schedule,
    marks: &'a mut SegmentSet,
    /// Only for a selector that revokes.
    holdings: Option<&'a mut Holdings>,
    /// The answer to the last question put to `schedule`, if that settles a plain `fits`.
    fits: Option<bool>,
}

impl<'a> Offer<'a> {
    #[inline(always)]
    pub(crate) fn new(
        request: Request<'a>,
        schedule: &'a mut Schedule,
        marks: &'a mut SegmentSet,
        holdings: Option<&'a mut Holdings>,
    ) -> Self {
        Self { request, schedule, marks, holdings, fits: None }
    }

    /// The request to decide on.
    #[inline(always)]
    pub fn request(&self) -> Request<'a> {
        self.request
    }

    /// Whether the resource can take all of the request. Asking again is free.
    #[inline(always)]
    pub fn fits(&mut self) -> bool {
        let fits = match self.fits {
            Some(known) => known,
            None => self.schedule.fits(&self.request, 0),
        };
        self.fits = Some(fits);
        fits
    }

    /// Whether it fits and leaves `spare` units of capacity free at all its times.
    #[inline(always)]
    pub fn fits_leaving(&mut self, spare: u64) -> bool {
        let fits = self.schedule.fits(&self.request, spare);
        // A pool with room to spare has room. Channels must be found again for the demand alone.
        self.fits = (spare == 0 || fits && !self.schedule.is_pinned()).then_some(fits);
        fits
    }

    /// Chooses one more victim, and shows it. `None` if the request fits without those chosen so
    /// far, or needs more than the whole capacity.
    ///
    /// Of the held requests over its earliest point without room, the victim is the one with the least
    /// `order`, and on a tie the one accepted last. The victims are revoked only if the decision is to
    /// accept and they make enough room. Until then nothing changes, not even [`fits`](Self::fits).
    ///
    /// # Panics
    /// Unless the selector has [`REVOKES`](crate::Selector::REVOKES) set.
    #[inline(always)]
    pub fn displace<K: Ord>(&mut self, order: impl Fn(&Held) -> K) -> Option<&Held> {
        let fits = self.fits();
        let holdings =
            self.holdings.as_mut().expect("a selector that displaces must set `REVOKES`");
        if fits { None } else { holdings.displace(&self.request, self.schedule, order) }
    }

    /// Marks the request's segments, and says whether any of their time was marked already.
    #[inline(always)]
    pub fn mark(&mut self) -> bool {
        self.marks.cover(self.request.segments())
    }

    /// Whether `segment`, which is one of the request's, meets a mark.
    #[inline(always)]
    pub fn meets_mark(&mut self, segment: Segment) -> bool {
        !self.marks.is_free(&[segment])
    }

    /// Schedules the request if it fits, and says whether it did.
    #[inline(always)]
    pub(crate) fn accept(mut self) -> bool {
        let mut fits = self.fits();
        if let Some(holdings) = self.holdings {
            fits = fits
                || holdings.revoke_for(&self.request, self.schedule)
                    && self.schedule.fits(&self.request, 0);
            if fits {
                holdings.hold(&self.request);
            }
        }
        if fits {
            self.schedule.add(&self.request);
        }
        fits
    }
}
