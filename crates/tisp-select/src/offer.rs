//! What a selector may see and do while it decides.

use tisp_core::{Request, Segment};
use tisp_store::{Schedule, SegmentSet};

/// One request, and what can be asked about the resource as it stands.
///
/// Besides the schedule, the engine keeps a set of *marks* for the selector: times that it wants to
/// remember, such as those of virtual requests. Marks occupy nothing, and may overlap.
pub struct Offer<'a> {
    request: Request<'a>,
    schedule: &'a mut Schedule,
    marks: &'a mut SegmentSet,
    /// The answer to the last question put to `schedule`, if that settles a plain `fits`.
    fits: Option<bool>,
}

impl<'a> Offer<'a> {
    #[inline(always)]
    pub(crate) fn new(
        request: Request<'a>,
        schedule: &'a mut Schedule,
        marks: &'a mut SegmentSet,
    ) -> Self {
        Self { request, schedule, marks, fits: None }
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
        let fits = self.fits();
        if fits {
            self.schedule.add(&self.request);
        }
        fits
    }
}
