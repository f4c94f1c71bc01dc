//! One selector at work on one resource: the innermost loop.

use tisp_core::{Batch, Shape, Tick};
use tisp_store::{Backend, Schedule, SegmentSet};

use crate::{Coins, Conditions, Decision, Offer, Selector};

/// Requests decided between two rounds of prefetching.
const GROUP_REQUESTS: usize = 4;
/// How far ahead blocks are fetched: about one memory latency of work. Hints go twice as far.
const LOOK_AHEAD_SEGMENTS: usize = 16;

/// A selector with the stores of one resource. The loop is behind the pointer, so that the
/// selector's `decide` is inlined into it.
pub trait Decider: Send + Sync {
    /// Decides the requests of `batch` from `first` on, one for each place in `accepted`.
    fn decide(&mut self, batch: &Batch, first: usize, accepted: &mut [bool], coins: &mut Coins);

    /// Frees what lies before `time`. No later request may start before it.
    fn forget_before(&mut self, time: Tick);

    /// A copy that goes on from here by itself.
    fn fork(&self) -> Box<dyn Decider>;

    /// As [`Selector::proven_ratio`].
    fn proven_ratio(&self, shape: &Shape) -> Option<f64>;

    /// As [`Selector::flips_are_local`].
    fn flips_are_local(&self) -> bool;
}

#[derive(Clone)]
struct WithStores<S> {
    selector: S,
    schedule: Schedule,
    marks: SegmentSet,
    backend: Backend,
}

/// `selector` on an empty resource.
pub(crate) fn start(selector: impl Selector, conditions: &Conditions) -> Box<dyn Decider> {
    let Conditions { capacity, backend, .. } = *conditions;
    let (schedule, marks) = (Schedule::new(capacity, backend), SegmentSet::with_backend(backend));
    Box::new(WithStores { selector, schedule, marks, backend })
}

impl<S: Selector> Decider for WithStores<S> {
    fn decide(&mut self, batch: &Batch, first: usize, accepted: &mut [bool], coins: &mut Coins) {
        self.backend.enable(
            #[inline(always)]
            || {
                let mut index = first;
                for group in accepted.chunks_mut(GROUP_REQUESTS) {
                    self.look_ahead(batch, index, index + group.len());
                    for fate in group {
                        let mut offer =
                            Offer::new(batch.request(index), &mut self.schedule, &mut self.marks);
                        *fate = self.selector.decide(&mut offer, coins) == Decision::Accept
                            && offer.accept();
                        index += 1;
                    }
                }
            },
        );
    }

    fn forget_before(&mut self, time: Tick) {
        self.selector.forget_before(time);
        self.schedule.forget_before(time);
        self.marks.forget_before(time);
    }

    fn fork(&self) -> Box<dyn Decider> {
        Box::new(self.clone())
    }

    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        self.selector.proven_ratio(shape)
    }

    fn flips_are_local(&self) -> bool {
        self.selector.flips_are_local()
    }
}

impl<S> WithStores<S> {
    /// Prefetches as many later segments as the requests `from..to` have. No decision can see it.
    #[inline(always)]
    fn look_ahead(&self, batch: &Batch, from: usize, to: usize) {
        let (from, to) = (batch.offsets()[from] as usize, batch.offsets()[to] as usize);
        let ahead = |by: usize| batch.segments().get(from + by..to + by).unwrap_or_default();
        let (soon, later) = (ahead(LOOK_AHEAD_SEGMENTS), ahead(2 * LOOK_AHEAD_SEGMENTS));
        self.schedule.prefetch(soon, later);
        self.marks.prefetch(soon, later);
    }
}
