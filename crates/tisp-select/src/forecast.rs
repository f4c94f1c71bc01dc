//! The requests that are expected.

use tisp_core::{Batch, Request};

/// A set of requests that is predicted beforehand, with the *plan*: an optimum of them, by count.
#[derive(Debug)]
pub struct Forecast {
    requests: Batch,
    planned: Vec<bool>,
}

impl Forecast {
    #[doc(hidden)]
    pub fn new(requests: Batch, planned: Vec<bool>) -> Self {
        Self { requests, planned }
    }

    /// Each request, and whether it is in the plan. Times and resources are those of the trace.
    pub fn requests(&self) -> impl ExactSizeIterator<Item = (Request<'_>, bool)> {
        self.requests.iter().zip(self.planned.iter().copied())
    }
}
