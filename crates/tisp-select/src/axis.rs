//! One selector at work on one resource: the innermost loop.

use tisp_core::{Batch, Shape, Tick};
use tisp_store::{Backend, Occupancy, SegmentSet};

use crate::{Coins, Conditions, Decision, Offer, Selector};

/// Requests decided between two rounds of prefetching.
const GROUP_REQUESTS: usize = 4;
/// How far ahead blocks are fetched: about one memory latency of work. Hints go twice as far.
const LOOK_AHEAD_SEGMENTS: usize = 16;

/// A selector and the state of the resource it decides for.
pub struct Axis {
    driver: Box<dyn Driver>,
    stores: Stores,
}

#[derive(Clone)]
pub struct Stores {
    occupancy: Occupancy,
    marks: SegmentSet,
    backend: Backend,
}

impl Axis {
    pub(crate) fn new(driver: Box<dyn Driver>, conditions: &Conditions) -> Self {
        let occupancy = Occupancy::new(conditions.capacity, conditions.backend);
        Self {
            driver,
            stores: Stores {
                backend: conditions.backend,
                occupancy,
                marks: SegmentSet::with_backend(conditions.backend),
            },
        }
    }

    /// Decides the requests of `batch` from `first` on, one for each place in `accepted`.
    #[inline]
    pub fn decide(
        &mut self,
        batch: &Batch,
        first: usize,
        accepted: &mut [bool],
        coins: &mut Coins,
    ) {
        self.driver.drive(&mut self.stores, batch, first, accepted, coins);
    }

    /// Frees what lies before `time`. No later request may start before it.
    pub fn forget_before(&mut self, time: Tick) {
        self.driver.forget_before(time);
        self.stores.occupancy.forget_before(time);
        self.stores.marks.forget_before(time);
    }
}

impl Clone for Axis {
    fn clone(&self) -> Self {
        Self { driver: self.driver.fork(), stores: self.stores.clone() }
    }
}

/// A [`Selector`] behind a pointer. The loop is on this side of it, so `decide` is inlined.
pub trait Driver: Send + Sync {
    fn fork(&self) -> Box<dyn Driver>;
    fn drive(
        &mut self,
        stores: &mut Stores,
        batch: &Batch,
        first: usize,
        accepted: &mut [bool],
        coins: &mut Coins,
    );
    fn proven_ratio(&self, shape: &Shape) -> Option<f64>;
    fn forget_before(&mut self, time: Tick);
}

impl<S: Selector> Driver for S {
    fn fork(&self) -> Box<dyn Driver> {
        Box::new(self.clone())
    }

    fn drive(
        &mut self,
        stores: &mut Stores,
        batch: &Batch,
        first: usize,
        accepted: &mut [bool],
        coins: &mut Coins,
    ) {
        stores.backend.enable(
            #[inline(always)]
            || {
                let mut index = first;
                for group in accepted.chunks_mut(GROUP_REQUESTS) {
                    stores.look_ahead(batch, index, index + group.len());
                    for fate in group {
                        let mut offer = Offer::new(
                            batch.request(index),
                            &mut stores.occupancy,
                            &mut stores.marks,
                        );
                        *fate =
                            self.decide(&mut offer, coins) == Decision::Accept && offer.accept();
                        index += 1;
                    }
                }
            },
        );
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        Selector::proven_ratio(self, shape)
    }

    fn forget_before(&mut self, time: Tick) {
        Selector::forget_before(self, time);
    }
}

impl Stores {
    /// Prefetches as many later segments as the requests `from..to` have. No decision can see it.
    #[inline(always)]
    fn look_ahead(&self, batch: &Batch, from: usize, to: usize) {
        let (from, to) = (batch.offsets()[from] as usize, batch.offsets()[to] as usize);
        let ahead = |by: usize| batch.segments().get(from + by..to + by).unwrap_or_default();
        let (soon, later) = (ahead(LOOK_AHEAD_SEGMENTS), ahead(2 * LOOK_AHEAD_SEGMENTS));
        self.occupancy.prefetch(soon, later);
        self.marks.prefetch(soon, later);
    }
}
