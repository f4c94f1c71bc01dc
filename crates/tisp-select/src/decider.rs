//! One selector at work on one resource: the innermost loop.

use tisp_core::{Batch, Tick};
use tisp_store::SegmentSet;

use crate::{
    Coins, Conditions, Decision, Offer, ProofCase, Selector, offer::Stores, resource::Resource,
};

/// Requests decided between two rounds of prefetching.
const GROUP_REQUESTS: usize = 2;
/// How far ahead blocks are fetched: about one memory latency of work. Hints go twice as far.
const LOOK_AHEAD_SEGMENTS: usize = 16;

/// A selector with the stores of one resource.
///
/// One dynamic call decides many requests, so the selector's `decide` is inlined into their loop.
pub trait Decider: Send + Sync {
    /// Decides the requests of `batch` from `first` on, one for each place in `accepted`.
    fn decide(&mut self, batch: &Batch, first: usize, accepted: &mut [bool], coins: &mut Coins);

    /// Its stores.
    fn resource(&mut self) -> &mut Resource;

    /// Frees what lies before `time`. No later request may start before it.
    fn forget_before(&mut self, time: Tick);

    /// A copy that goes on from here by itself.
    fn fork(&self) -> Box<dyn Decider>;

    /// The ratio that is proven in `case`.
    fn guarantee(&self, case: &ProofCase<'_>) -> Option<f64>;

    /// As [`Selector::flips_are_local`].
    fn flips_are_local(&self) -> bool;
}

struct WithStores<S> {
    selector: S,
    resource: Box<Resource>,
}

/// `selector` on an empty resource.
pub(crate) fn start<S: Selector>(selector: S, conditions: &Conditions) -> Box<dyn Decider> {
    Box::new(WithStores { selector, resource: Box::new(Resource::new(conditions, S::REVOKES)) })
}

impl<S: Selector> Decider for WithStores<S> {
    fn decide(&mut self, batch: &Batch, first: usize, accepted: &mut [bool], coins: &mut Coins) {
        let selector = &mut self.selector;
        let Resource { schedule, marks, holdings, backend } = &mut *self.resource;
        let mut piece = Piece { selector, marks, batch, first, accepted, coins };
        // The constant keeps revoking out of the loops of other selectors.
        if S::REVOKES {
            let holdings = holdings.as_deref_mut().expect("a selector that revokes has holdings");
            return piece.decide(Stores::Revoking(schedule, holdings));
        }
        // Capacity 1 has a loop of its own, with the segment set inlined for the best back end.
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

    fn resource(&mut self) -> &mut Resource {
        &mut self.resource
    }

    fn forget_before(&mut self, time: Tick) {
        self.selector.forget_before(time);
        self.resource.forget_before(time);
    }

    fn fork(&self) -> Box<dyn Decider> {
        Box::new(Self { selector: self.selector.clone(), resource: self.resource.clone() })
    }

    fn guarantee(&self, case: &ProofCase<'_>) -> Option<f64> {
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
            if index % GROUP_REQUESTS == 0 && (stores.wants_prefetch() || marks.wants_prefetch()) {
                match stores {
                    Stores::Exclusive(..) => look_ahead(&stores, marks, batch, index),
                    _ => look_ahead_by_call(stores.reborrow(), marks, batch, index),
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

/// Prefetches the stores' blocks for segments that come later. It takes as many as the group of
/// requests from `first` has, and so keeps pace with the decisions. No selector can see it.
#[inline(always)]
fn look_ahead(stores: &Stores<'_>, marks: &SegmentSet, batch: &Batch, first: usize) {
    let Some(&[from, .., to]) = batch.offsets().get(first..=first + GROUP_REQUESTS) else { return };
    let ahead =
        |by: usize| batch.segments().get(from as usize + by..to as usize + by).unwrap_or_default();
    let (soon, later) = (ahead(LOOK_AHEAD_SEGMENTS), ahead(2 * LOOK_AHEAD_SEGMENTS));
    if stores.wants_prefetch() {
        stores.prefetch(soon, later);
    }
    if marks.wants_prefetch() {
        marks.prefetch(soon, later);
    }
}

/// The same out of line, for the loops that do not inline their stores.
#[inline(never)]
fn look_ahead_by_call(stores: Stores<'_>, marks: &SegmentSet, batch: &Batch, first: usize) {
    look_ahead(&stores, marks, batch, first);
}
