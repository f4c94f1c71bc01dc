//! Separate channels, each of which a request keeps for all its segments.
//!
//! They begin in the fastest of three stores, and move on when the traffic no longer suits that:
//!
//! 1. Plain intervals in start order fit on channels exactly when they fit in a pool. So a [`Pool`]
//!    decides, and the requests are only noted. That is 5 times as fast as the next store on 900
//!    channels, and 40 times with bitrates as demands. Freeing the past also ends this stage.
//! 2. While first starts never fall, [`Ranges`] keep only the future of each channel. That is 4 to
//!    5 times as fast as the next store, and hundreds of times with bitrates as demands.
//! 3. [`Banks`] take any order. They need the past too, which is replayed from a [`Checkpoint`].

mod banks;
mod ranges;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use tisp_core::{Attributes, Batch, Segment, Tick};

use self::{banks::Banks, ranges::Ranges};
use crate::{Backend, pool::Pool};

/// A checkpoint copies every range. To keep that cheap, the next waits for this many requests a
/// range.
const REQUESTS_PER_RANGE: usize = 4;

/// Numbered channels. A request keeps the first that are free for all its segments.
#[derive(Clone)]
pub struct Channels {
    count: u64,
    backend: Backend,
    store: Store,
}

#[derive(Clone)]
enum Store {
    Unplaced(Box<Unplaced>),
    /// The checkpoints are oldest first, and the oldest is from no later than the forgotten past.
    InOrder(Box<Ranges>, VecDeque<Checkpoint>),
    AnyOrder(Banks),
}

/// Requests that are known to fit, and have not been given channels yet.
#[derive(Clone)]
struct Unplaced {
    pool: Pool,
    /// The latest start.
    now: Tick,
    added: Batch,
}

/// An earlier state of the ranges, and the requests that were added until the next checkpoint.
#[derive(Clone)]
struct Checkpoint {
    ranges: Ranges,
    added: Batch,
}

impl Checkpoint {
    fn of(ranges: &Ranges) -> Self {
        Self { ranges: ranges.clone(), added: Batch::default() }
    }
}

impl Channels {
    /// `count` free channels.
    pub fn new(count: u64, backend: Backend) -> Self {
        let unplaced =
            Unplaced { pool: Pool::new(backend), now: Tick::MIN, added: Batch::default() };
        let store = Store::Unplaced(Box::new(unplaced));
        Self { count, backend, store }
    }

    /// Looks for `demand` channels that are each free for all of `segments`, and says if there are.
    pub fn find_free(&mut self, segments: &[Segment], demand: u64) -> bool {
        if let Store::Unplaced(unplaced) = &mut self.store {
            let Unplaced { pool, now, added } = &mut **unplaced;
            if segments.len() == 1
                && segments[0].start() >= *now
                && added.len() < Batch::MAX_SEGMENTS
            {
                *now = segments[0].start();
                return demand <= self.count && !pool.check_above(segments, self.count - demand);
            }
            self.place();
        }
        if let Store::InOrder(ranges, checkpoints) = &self.store
            && segments[0].start() < ranges.now
        {
            self.store = Store::AnyOrder(replay(self.count, checkpoints));
        }
        match &mut self.store {
            Store::Unplaced(_) => unreachable!("they were just placed"),
            Store::InOrder(ranges, _) => ranges.find_free(segments, demand),
            Store::AnyOrder(banks) => banks.find_free(segments, demand),
        }
    }

    /// Takes the channels that `find_free` has just found for the same `segments` and `demand`.
    pub fn add(&mut self, segments: &[Segment], demand: u64) {
        match &mut self.store {
            Store::Unplaced(unplaced) => {
                let Unplaced { pool, added, .. } = &mut **unplaced;
                pool.add(segments, demand);
                added.push(segments, Attributes { demand, ..Attributes::default() });
            }
            Store::InOrder(ranges, checkpoints) => {
                ranges.add(segments, demand);
                let Checkpoint { added, .. } = checkpoints.back_mut().expect("one is always kept");
                added.push(segments, Attributes { demand, ..Attributes::default() });
                if added.segments().len() > Batch::MAX_SEGMENTS {
                    checkpoints.push_back(Checkpoint::of(ranges));
                }
            }
            Store::AnyOrder(banks) => banks.add(segments, demand),
        }
    }

    /// Frees what lies before `tick`. No later segment may start before it.
    pub fn forget_before(&mut self, tick: Tick) {
        match &mut self.store {
            Store::Unplaced(_) => self.place(),
            Store::InOrder(ranges, checkpoints) => {
                let latest = checkpoints.back().expect("one is always kept");
                if latest.added.len() > REQUESTS_PER_RANGE * ranges.len() {
                    checkpoints.push_back(Checkpoint::of(ranges));
                }
                while checkpoints.get(1).is_some_and(|next| next.ranges.now <= tick) {
                    checkpoints.pop_front();
                }
            }
            Store::AnyOrder(banks) => banks.forget_before(tick),
        }
    }

    /// Gives each request that was only noted its channels.
    #[cold]
    fn place(&mut self) {
        let ranges = Ranges::new(self.count, self.backend);
        let checkpoints = [Checkpoint::of(&ranges)].into();
        let placed = Store::InOrder(Box::new(ranges), checkpoints);
        let Store::Unplaced(unplaced) = std::mem::replace(&mut self.store, placed) else {
            unreachable!("they are placed once")
        };
        for request in unplaced.added.iter() {
            assert!(self.find_free(request.segments(), request.demand()), "it fitted in the pool");
            self.add(request.segments(), request.demand());
        }
    }

    #[cfg(test)]
    fn verify(&self) {
        match &self.store {
            Store::Unplaced(_) => {}
            Store::InOrder(ranges, _) => ranges.verify(self.count),
            Store::AnyOrder(banks) => banks.verify(self.count),
        }
    }
}

/// Banks in which every request since the oldest checkpoint has the channels that it has in the
/// ranges.
#[cold]
fn replay(count: u64, checkpoints: &VecDeque<Checkpoint>) -> Banks {
    let mut banks = Banks::new(count);
    for (channels, held) in checkpoints[0].ranges.futures().filter(|(_, held)| !held.is_empty()) {
        banks.occupy(channels, &held);
    }
    for request in checkpoints.iter().flat_map(|checkpoint| checkpoint.added.iter()) {
        assert!(banks.find_free(request.segments(), request.demand()), "it fitted before");
        banks.add(request.segments(), request.demand());
    }
    banks
}
