//! The stores of one resource.

use tisp_core::{Segment, Tick, parts_from};
use tisp_store::{Backend, Schedule, SegmentSet};

use crate::{Conditions, Revocation, holdings::Holdings};

/// What a selector has accepted and marked on one resource.
#[derive(Clone)]
pub struct Resource {
    pub(crate) schedule: Schedule,
    pub(crate) marks: SegmentSet,
    /// Only for a selector that revokes.
    pub(crate) holdings: Option<Box<Holdings>>,
    pub(crate) backend: Backend,
}

impl Resource {
    pub(crate) fn new(conditions: &Conditions, revokes: bool) -> Self {
        let Conditions { capacity, backend, .. } = *conditions;
        Self {
            schedule: Schedule::new(capacity, backend),
            marks: SegmentSet::with_backend(backend),
            holdings: revokes.then(|| Box::new(Holdings::new(conditions))),
            backend,
        }
    }

    /// Moves the revocations since the last call to `all`.
    pub fn take_revocations(&mut self, all: &mut Vec<Revocation>) {
        self.holdings.iter_mut().for_each(|holdings| all.append(&mut holdings.revocations));
    }

    /// Gives the next request this number. Otherwise they count from 0.
    pub(crate) fn number_from(&mut self, number: u64) {
        self.holdings.iter_mut().for_each(|holdings| holdings.number = number);
    }

    /// As [`Trial::release`](crate::Trial::release).
    pub(crate) fn release(&mut self, number: u64, segments: &[Segment], demand: u64, time: Tick) {
        parts_from(segments, time).for_each(|part| self.schedule.remove(&[part], demand));
        if let Some(holdings) = &mut self.holdings {
            holdings.release(number, segments[segments.len() - 1], time);
        }
    }

    pub(crate) fn forget_before(&mut self, time: Tick) {
        self.holdings.iter_mut().for_each(|holdings| holdings.forget_before(time));
        self.schedule.forget_before(time);
        self.marks.forget_before(time);
    }
}
