//! Following and stopping a run from another thread.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// A run's progress, and the wish that it stop.
#[derive(Debug, Default)]
pub struct Watch {
    requests: AtomicU64,
    stopped: AtomicBool,
}

impl Watch {
    /// The requests that a stream has handed to the selectors so far.
    pub fn requests(&self) -> u64 {
        self.requests.load(Relaxed)
    }

    /// Asks the stream to end soon, with the results so far.
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// Whether [`stop`](Self::stop) was called.
    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    pub(crate) fn advance(&self, requests: usize) {
        self.requests.fetch_add(requests as u64, Relaxed);
    }
}
