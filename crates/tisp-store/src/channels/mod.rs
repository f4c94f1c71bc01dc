//! Separate channels, each taken whole.
//!
//! For plain intervals in start order they decide as a pool does, so the requests are only noted.
//! They are placed when that ends, or when the past must be freed. While first starts never fall,
//! the channels are then ranges that know only their future. Once one does, the requests since the
//! last forgotten checkpoint are placed again, in banks.

mod banks;
mod ranges;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use tisp_core::{Attributes, Batch, Segment, Tick};

use self::{banks::Banks, ranges::Ranges};
use crate::{Backend, pool::Pool};

/// A checkpoint copies the ranges, so there are this many requests for each between two.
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
    /// With earlier states, each with the requests that were added after it.
    InOrder(Box<Ranges>, VecDeque<(Ranges, Batch)>),
    AnyOrder(Banks),
}

#[derive(Clone)]
struct Unplaced {
    pool: Pool,
    /// The latest start.
    now: Tick,
    added: Batch,
}

impl Channels {
    /// `count` free channels.
    pub fn new(count: u64, backend: Backend) -> Self {
        let unplaced =
            Unplaced { pool: Pool::new(backend), now: Tick::MIN, added: Batch::default() };
        let store = Store::Unplaced(Box::new(unplaced));
        Self { count, backend, store }
    }

    /// Whether `demand` channels are each free for all of `segments`.
    pub fn fits(&mut self, segments: &[Segment], demand: u64) -> bool {
        if let Store::Unplaced(unplaced) = &mut self.store {
            let Unplaced { pool, now, added } = &mut **unplaced;
            if segments.len() == 1
                && segments[0].start() >= *now
                && added.len() < Batch::MAX_SEGMENTS
            {
                *now = segments[0].start();
                return demand <= self.count && !pool.is_above(segments, self.count - demand);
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
            Store::InOrder(ranges, _) => ranges.fits(segments, demand),
            Store::AnyOrder(banks) => banks.fits(segments, demand),
        }
    }

    /// Takes the channels that `fits` has just found for the same `segments` and `demand`.
    pub fn add(&mut self, segments: &[Segment], demand: u64) {
        match &mut self.store {
            Store::Unplaced(unplaced) => {
                let Unplaced { pool, added, .. } = &mut **unplaced;
                pool.add(segments, demand);
                added.push(segments, Attributes { demand, ..Attributes::default() });
            }
            Store::InOrder(ranges, checkpoints) => {
                ranges.add(segments, demand);
                let (_, since) = checkpoints.back_mut().expect("one is always kept");
                since.push(segments, Attributes { demand, ..Attributes::default() });
                if since.segments().len() > Batch::MAX_SEGMENTS {
                    checkpoints.push_back(((**ranges).clone(), Batch::default()));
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
                if checkpoints
                    .back()
                    .is_some_and(|(_, since)| since.len() > REQUESTS_PER_RANGE * ranges.len())
                {
                    checkpoints.push_back(((**ranges).clone(), Batch::default()));
                }
                while checkpoints.get(1).is_some_and(|(next, _)| next.now <= tick) {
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
        let checkpoints = [(ranges.clone(), Batch::default())].into();
        let placed = Store::InOrder(Box::new(ranges), checkpoints);
        let Store::Unplaced(unplaced) = std::mem::replace(&mut self.store, placed) else {
            unreachable!("they are placed once")
        };
        for request in unplaced.added.iter() {
            assert!(self.fits(request.segments(), request.demand()), "it fitted in the pool");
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

#[cold]
fn replay(count: u64, checkpoints: &VecDeque<(Ranges, Batch)>) -> Banks {
    let mut banks = Banks::new(count);
    for (channels, held) in checkpoints[0].0.futures().filter(|(_, held)| !held.is_empty()) {
        banks.occupy(channels, &held);
    }
    for request in checkpoints.iter().flat_map(|(_, since)| since.iter()) {
        assert!(banks.fits(request.segments(), request.demand()), "it fitted before");
        banks.add(request.segments(), request.demand());
    }
    banks
}
