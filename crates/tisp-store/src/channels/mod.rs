//! Separate channels, each taken whole.
//!
//! While first starts never fall, they are kept as ranges that know only their future. Once one
//! does, the requests since the last forgotten checkpoint are placed again, in banks.

mod banks;
mod ranges;

use std::collections::VecDeque;

use tisp_core::{Attributes, Batch, Segment, Tick};

use self::{banks::Banks, ranges::Ranges};
use crate::Backend;

/// A checkpoint copies the ranges, so there are this many requests for each between two.
const REQUESTS_PER_RANGE: usize = 4;

/// Numbered channels. A request keeps the first that are free for all its segments.
#[derive(Clone)]
pub struct Channels {
    count: u64,
    store: Store,
}

#[derive(Clone)]
enum Store {
    /// With earlier states, each with the requests that were added after it.
    InOrder(Box<Ranges>, VecDeque<(Ranges, Batch)>),
    AnyOrder(Banks),
}

impl Channels {
    /// `count` free channels.
    pub fn new(count: u64, backend: Backend) -> Self {
        let ranges = Ranges::new(count, backend);
        let checkpoints = [(ranges.clone(), Batch::default())].into();
        Self { count, store: Store::InOrder(Box::new(ranges), checkpoints) }
    }

    /// Whether `demand` channels are each free for all of `segments`.
    pub fn fits(&mut self, segments: &[Segment], demand: u64) -> bool {
        if let Store::InOrder(ranges, checkpoints) = &self.store
            && segments[0].start() < ranges.now
        {
            self.store = Store::AnyOrder(replay(self.count, checkpoints));
        }
        match &mut self.store {
            Store::InOrder(ranges, _) => ranges.fits(segments, demand),
            Store::AnyOrder(banks) => banks.fits(segments, demand),
        }
    }

    /// Takes the channels that `fits` has just found for the same `segments` and `demand`.
    pub fn add(&mut self, segments: &[Segment], demand: u64) {
        match &mut self.store {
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

    #[cfg(test)]
    fn verify(&self) {
        match &self.store {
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use tisp_core::{MAX_DEMAND, merge_overlapping};

    use super::*;

    #[test]
    fn it_agrees_with_a_list_for_each_channel() {
        let sizes = [(1, 1), (5, 2), (64, 20), (65, 1), (200, 9), (700, 400)];
        for ((count, max_demand), in_order_until) in
            sizes.into_iter().flat_map(|size| [0, 750, 1500].map(|until| (size, until)))
        {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(count);
            let mut channels = Channels::new(
                count,
                if count % 2 == 0 { Backend::best() } else { Backend::Portable },
            );
            let mut lists = vec![Vec::<Segment>::new(); count as usize];
            let mut verdicts = [0, 0];
            for now in 0..1500 {
                if now % 100 == 0 {
                    channels.forget_before(now);
                    lists.iter_mut().for_each(|list| list.retain(|held| held.end() > now));
                }
                let mut segments: Vec<_> = (0..rng.random_range(1..4))
                    .map(|_| (now + rng.random_range(0..300), rng.random_range(1..90)))
                    .map(|(start, length)| Segment::new(start, start + length).unwrap())
                    .collect();
                segments.extend(
                    Segment::new(now, now + rng.random_range(1..90))
                        .filter(|_| now < in_order_until),
                );
                merge_overlapping(&mut segments);
                let demand = rng.random_range(1..=max_demand);
                let clashes = |held: &Segment| segments.iter().any(|asked| asked.overlaps(*held));
                let free: Vec<_> = (lists.iter_mut())
                    .filter(|list| !list.iter().any(clashes))
                    .take(demand as usize)
                    .collect();
                let fits = free.len() as u64 == demand;
                assert_eq!(channels.fits(&segments, demand), fits, "request {now} of {count}");
                verdicts[usize::from(fits)] += 1;
                if fits {
                    channels.add(&segments, demand);
                    free.into_iter().for_each(|list| list.extend(&segments));
                }
                channels.verify();
            }
            assert!(verdicts.iter().all(|&times| times > 5), "{verdicts:?} of {count}");
        }
    }

    #[test]
    fn huge_counts_and_demands_take_no_memory() {
        let segments = [Segment::new(0, 1).unwrap()];
        let mut channels = Channels::new(MAX_DEMAND, Backend::best());
        assert!(channels.fits(&segments, MAX_DEMAND - 70));
        channels.add(&segments, MAX_DEMAND - 70);
        assert!(channels.fits(&segments, 70));
        assert!(!channels.fits(&segments, 71));
        assert!(channels.fits(&[Segment::new(-1, 1).unwrap()], 70));
        assert!(!channels.fits(&[Segment::new(-1, 1).unwrap()], 71));
        channels.verify();
    }

    #[test]
    #[should_panic(expected = "follows a successful `fits`")]
    fn adding_without_asking_panics() {
        Channels::new(2, Backend::best()).add(&[Segment::new(0, 1).unwrap()], 1);
    }
}
