//! One selector at work on one resource: the innermost loop.

use tisp_core::{Batch, Segment, Tick, parts_from};
use tisp_store::{Backend, Schedule, SegmentSet};

use crate::{Case, Coins, Conditions, Decision, Offer, Revocation, Selector, holdings::Holdings};

/// Requests decided between two rounds of prefetching.
const GROUP_REQUESTS: usize = 4;
/// How far ahead blocks are fetched: about one memory latency of work. Hints go twice as far.
const LOOK_AHEAD_SEGMENTS: usize = 16;

/// A selector with the stores of one resource. The loop is behind the pointer, so that the
/// selector's `decide` is inlined into it.
pub trait Decider: Send + Sync {
    /// Decides the requests of `batch` from `first` on, one for each place in `accepted`.
    fn decide(&mut self, batch: &Batch, first: usize, accepted: &mut [bool], coins: &mut Coins);

    /// Moves the revocations since the last call to `all`.
    fn take_revocations(&mut self, all: &mut Vec<Revocation>);

    /// Gives the next request this number. Otherwise they count from 0.
    fn number_from(&mut self, number: u64);

    /// Gives back what the held request `number` has of `segments` from `time` on. That is something,
    /// and is not forgotten. The capacity is not pinned.
    fn release(&mut self, number: u64, segments: &[Segment], demand: u64, time: Tick);

    /// Frees what lies before `time`. No later request may start before it.
    fn forget_before(&mut self, time: Tick);

    /// A copy that goes on from here by itself.
    fn fork(&self) -> Box<dyn Decider>;

    /// The ratio that is proven in `case`.
    fn guarantee(&self, case: &Case<'_>) -> Option<f64>;

    /// As [`Selector::flips_are_local`].
    fn flips_are_local(&self) -> bool;
}

#[derive(Clone)]
struct WithStores<S> {
    selector: S,
    schedule: Schedule,
    marks: SegmentSet,
    /// Only for a selector that revokes.
    holdings: Option<Box<Holdings>>,
    backend: Backend,
}

/// `selector` on an empty resource.
pub(crate) fn start<S: Selector>(selector: S, conditions: &Conditions) -> Box<dyn Decider> {
    let Conditions { capacity, backend, .. } = *conditions;
    let (schedule, marks) = (Schedule::new(capacity, backend), SegmentSet::with_backend(backend));
    let holdings = S::REVOKES.then(|| Box::new(Holdings::new(conditions)));
    Box::new(WithStores { selector, schedule, marks, holdings, backend })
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
                        // The constant keeps all of this out of the loops of other selectors.
                        let holdings = self.holdings.as_deref_mut().filter(|_| S::REVOKES);
                        let mut offer = Offer::new(
                            batch.request(index),
                            &mut self.schedule,
                            &mut self.marks,
                            holdings,
                        );
                        *fate = self.selector.decide(&mut offer, coins) == Decision::Accept
                            && offer.accept();
                        if S::REVOKES
                            && let Some(holdings) = &mut self.holdings
                        {
                            holdings.finish_request();
                        }
                        index += 1;
                    }
                }
            },
        );
    }

    fn take_revocations(&mut self, all: &mut Vec<Revocation>) {
        self.holdings.iter_mut().for_each(|holdings| all.append(&mut holdings.revocations));
    }

    fn number_from(&mut self, number: u64) {
        self.holdings.iter_mut().for_each(|holdings| holdings.number = number);
    }

    fn release(&mut self, number: u64, segments: &[Segment], demand: u64, time: Tick) {
        parts_from(segments, time).for_each(|part| self.schedule.remove(&[part], demand));
        if let Some(holdings) = &mut self.holdings {
            holdings.release(number, segments[segments.len() - 1], time);
        }
    }

    fn forget_before(&mut self, time: Tick) {
        self.holdings.iter_mut().for_each(|holdings| holdings.forget_before(time));
        self.selector.forget_before(time);
        self.schedule.forget_before(time);
        self.marks.forget_before(time);
    }

    fn fork(&self) -> Box<dyn Decider> {
        Box::new(self.clone())
    }

    fn guarantee(&self, case: &Case<'_>) -> Option<f64> {
        self.selector.guarantee(case)
    }

    fn flips_are_local(&self) -> bool {
        self.selector.flips_are_local()
    }
}

impl<S: Selector> WithStores<S> {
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
