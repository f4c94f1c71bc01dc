//! One selector at work on one resource: the innermost loop.

use tisp_core::{Batch, Segment, Tick, parts_from};
use tisp_store::{Backend, Schedule, SegmentSet};

use crate::{
    Case, Coins, Conditions, Decision, Offer, Revocation, Selector, holdings::Holdings,
    offer::Stores,
};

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
        let Self { selector, schedule, marks, holdings, backend } = self;
        let mut piece = Piece { selector, marks, batch, first, accepted, coins };
        // The constant keeps revoking out of the loops of other selectors.
        if S::REVOKES {
            let holdings = holdings.as_deref_mut().expect("it was made with them");
            return piece.decide(Stores::Revoking(schedule, holdings));
        }
        let is_done = schedule.exclusive().is_some_and(|set| {
            backend.enable_if_best(
                #[inline(always)]
                |backend| piece.decide(Stores::Exclusive(set, backend)),
            )
        });
        if !is_done {
            piece.decide(Stores::Any(schedule));
        }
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

/// The requests of `batch` from `first` on, one for each place in `accepted`, and who decides them.
struct Piece<'a, S> {
    selector: &'a mut S,
    marks: &'a mut SegmentSet,
    batch: &'a Batch,
    first: usize,
    accepted: &'a mut [bool],
    coins: &'a mut Coins,
}

impl<S: Selector> Piece<'_, S> {
    #[inline(always)]
    fn decide(&mut self, mut stores: Stores<'_>) {
        let (selector, marks, coins) = (&mut *self.selector, &mut *self.marks, &mut *self.coins);
        let batch = self.batch;
        assert!(self.first + self.accepted.len() <= batch.len(), "each place has a request");
        for ((fate, request), index) in
            self.accepted.iter_mut().zip(batch.iter_from(self.first)).zip(self.first..)
        {
            if index % GROUP_REQUESTS == 0 {
                if stores.wants_prefetch() {
                    let [soon, later] = segments_ahead(batch, index);
                    stores.prefetch(soon, later);
                }
                if marks.wants_prefetch() {
                    let [soon, later] = segments_ahead(batch, index);
                    marks.prefetch(soon, later);
                }
            }
            let mut offer = Offer::new(request, stores.reborrow(), marks);
            *fate = selector.decide(&mut offer, coins) == Decision::Accept && offer.accept();
            if let Stores::Revoking(_, holdings) = &mut stores {
                holdings.finish_request();
            }
        }
    }
}

/// The segments to fetch soon and later: as many as the group from `first` has. No decision can see them.
#[inline(always)]
fn segments_ahead(batch: &Batch, first: usize) -> [&[Segment]; 2] {
    let Some(&[from, .., to]) = batch.offsets().get(first..=first + GROUP_REQUESTS) else {
        return [&[]; 2];
    };
    let (from, to) = (from as usize, to as usize);
    let ahead = |by: usize| batch.segments().get(from + by..to + by).unwrap_or_default();
    [ahead(LOOK_AHEAD_SEGMENTS), ahead(2 * LOOK_AHEAD_SEGMENTS)]
}
