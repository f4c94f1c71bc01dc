//! What a selector is.

use tisp_core::{Objective, Shape, Tick};

use crate::{Coins, Offer, ProofCase};

/// A selector's answer to one request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    /// Take the request, if it fits once any victims are gone.
    /// One that does not is declined all the same.
    Accept,
    /// Turn the request away.
    Decline,
}

impl Decision {
    /// [`Accept`](Self::Accept) if `condition` holds, and [`Decline`](Self::Decline) otherwise.
    #[inline]
    pub fn accept_if(condition: bool) -> Self {
        if condition { Self::Accept } else { Self::Decline }
    }
}

/// An online rule that accepts or declines each request as it arrives.
///
/// The engine clones the value that was registered, once for each trial and resource. It keeps the
/// schedule itself, so no selector can cause a conflict, and it shows one request at a time.
pub trait Selector: Clone + Send + Sync + 'static {
    /// Whether it may [`displace`](Offer::displace) requests that it accepted. Only then does the
    /// engine keep track of who holds what.
    const REVOKES: bool = false;

    /// Whether it reads [predicted bits](tisp_core::Request::predicted) or a
    /// [forecast](crate::Setup::forecast). Reports keep such selectors apart, as they do those that
    /// revoke.
    const TAKES_PREDICTIONS: bool = false;

    /// Decides on the request in `offer`. All chance must come from `coins`, or results cannot be
    /// reproduced.
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision;

    /// The competitive ratio proven for traces of this shape, at capacity 1 with the count
    /// objective.
    ///
    /// It is shown beside the measured ratio, and `tisp bounds` holds the selector to it.
    fn proven_ratio(&self, shape: &Shape) -> Option<f64> {
        let _ = shape;
        None
    }

    /// The ratio proven in `case`, for proofs with other conditions than those of
    /// [`proven_ratio`](Self::proven_ratio). The trace is not empty, and every demand is 1.
    #[doc(hidden)]
    fn guarantee(&self, case: &ProofCase<'_>) -> Option<f64> {
        if case.is_exclusive_by(Objective::Count) { self.proven_ratio(case.shape) } else { None }
    }

    /// Whether each [`flip`](Coins::flip) settles only the request at hand, and leaves no trace in
    /// the selector but a mark.
    ///
    /// A confidence interval must allow for a rare outcome that no trial showed. If this is true,
    /// such an outcome can change only what one request can displace, so the interval is narrower.
    fn flips_are_local(&self) -> bool {
        false
    }

    /// Tells a selector on a stream that no later request starts before `time`, so that it can free
    /// memory. Its decisions must not depend on whether or when this is called.
    fn forget_before(&mut self, time: Tick) {
        let _ = time;
    }
}
