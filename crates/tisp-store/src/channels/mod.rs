//! Separate channels, each taken whole.

use tisp_core::{Segment, Tick};

use crate::load_profile::{Load, Tree};

const BANK_CHANNELS: u64 = u64::BITS as u64;

/// The busy channels of a bank, one to a bit.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Busy(u64);

impl Load for Busy {
    const NONE: Self = Self(0);

    #[inline]
    fn stack(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline]
    fn join(self, other: Self) -> Self {
        self.stack(other)
    }
}

/// Consecutive banks of 64 channels that hold the same segments.
///
/// One search answers for a whole bank, and identical banks are stored once, so neither a
/// huge count nor a huge demand costs memory.
#[derive(Clone, Debug)]
struct Banks {
    count: u64,
    /// The bits that stand for no channel, which only the last bank can have.
    missing: u64,
    busy: Tree<Busy>,
}

/// Numbered channels. A request keeps the first that are free for all its segments.
#[derive(Clone, Debug)]
pub struct Channels {
    runs: Vec<Banks>,
    /// The runs in which the last `fits` found free channels, with their bits.
    found: Vec<(usize, u64)>,
}

impl Channels {
    /// `count` free channels.
    pub fn new(count: u64) -> Self {
        let (whole, rest) = (count / BANK_CHANNELS, count % BANK_CHANNELS);
        let runs = [(whole, 0), (rest.min(1), u64::MAX << rest)]
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .map(|(count, missing)| Banks { count, missing, busy: Tree::default() })
            .collect();
        Self { runs, found: Vec::new() }
    }

    /// Whether `demand` channels are each free for all of `segments`.
    pub fn fits(&mut self, segments: &[Segment], demand: u64) -> bool {
        self.found.clear();
        let mut free_channels = 0;
        for (index, banks) in self.runs.iter().enumerate() {
            let busy = (segments.iter())
                .fold(Busy(banks.missing), |busy, &segment| banks.busy.peak(segment, busy));
            let free = !busy.0;
            if free != 0 {
                self.found.push((index, free));
                free_channels += banks.count * u64::from(free.count_ones());
                if free_channels >= demand {
                    return true;
                }
            }
        }
        false
    }

    /// Takes the channels that `fits` has just found for the same `segments` and `demand`.
    pub fn add(&mut self, segments: &[Segment], demand: u64) {
        debug_assert!(self.has_found(segments, demand), "`add` follows a successful `fits`");
        let mut wanted = demand;
        // Only the last run found can be split, so the other indices hold.
        for position in 0..self.found.len() {
            let (mut index, free) = self.found[position];
            let per_bank = u64::from(free.count_ones());
            let available = self.runs[index].count;
            let whole_banks = available.min(wanted / per_bank);
            if whole_banks > 0 {
                self.take(index, whole_banks, free, segments);
                wanted -= whole_banks * per_bank;
                index += 1;
            }
            if wanted > 0 && whole_banks < available {
                let left_free = (0..wanted).fold(free, |bits, _| bits & (bits - 1));
                self.take(index, 1, free ^ left_free, segments);
            }
        }
        self.found.clear();
    }

    /// Whether `found` is free for `segments`, and reaches `demand` only with its last run.
    fn has_found(&self, segments: &[Segment], demand: u64) -> bool {
        let mut total = 0;
        for &(index, free) in &self.found {
            let banks = &self.runs[index];
            let is_busy = |&segment| banks.busy.peak(segment, Busy::NONE).0 & free != 0;
            if total >= demand || segments.iter().any(is_busy) {
                return false;
            }
            total += banks.count * u64::from(free.count_ones());
        }
        total >= demand
    }

    /// Marks `bits` busy in the first `count` banks of a run, which become a run of their own.
    fn take(&mut self, index: usize, count: u64, bits: u64, segments: &[Segment]) {
        let banks = &mut self.runs[index];
        if count < banks.count {
            let rest = Banks { count: banks.count - count, ..banks.clone() };
            banks.count = count;
            self.runs.insert(index + 1, rest);
        }
        let busy = &mut self.runs[index].busy;
        segments.iter().for_each(|&segment| busy.add(segment, Busy(bits)));
    }

    /// Frees what lies before `tick`. No later segment may start before it.
    pub fn forget_before(&mut self, tick: Tick) {
        self.runs.iter_mut().for_each(|banks| banks.busy.forget_before(tick));
    }

    /// Panics unless the banks are consistent and hold `count` channels in all.
    #[cfg(test)]
    fn verify(&self, count: u64) {
        let all_time = Segment::new(Tick::MIN, Tick::MAX).unwrap();
        let mut total = 0;
        for (index, banks) in self.runs.iter().enumerate() {
            banks.busy.verify();
            assert!(banks.count > 0, "run {index} is empty");
            let is_last_bank = index + 1 == self.runs.len() && banks.count == 1;
            assert!(banks.missing == 0 || is_last_bank, "only the last bank is partial");
            let used = banks.busy.peak(all_time, Busy::NONE).0;
            assert_eq!(used & banks.missing, 0, "only channels that exist are busy");
            total += banks.count * u64::from(banks.missing.count_zeros());
        }
        assert_eq!(total, count, "splitting runs keeps every channel");
        assert!(self.found.is_sorted_by(|a, b| a.0 < b.0));
        for &(index, free) in &self.found {
            assert!(free != 0 && free & self.runs[index].missing == 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use tisp_core::{MAX_DEMAND, merge_overlapping};

    use super::*;

    #[test]
    fn it_agrees_with_a_list_for_each_channel() {
        for (count, max_demand) in [(1, 1), (5, 2), (64, 20), (65, 1), (200, 9), (700, 400)] {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(count);
            let mut channels = Channels::new(count);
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
                channels.verify(count);
            }
            assert!(verdicts.iter().all(|&times| times > 5), "{verdicts:?} of {count}");
        }
    }

    #[test]
    fn huge_counts_and_demands_take_no_memory() {
        let segments = [Segment::new(0, 1).unwrap()];
        let mut channels = Channels::new(MAX_DEMAND);
        assert!(channels.fits(&segments, MAX_DEMAND - 70));
        channels.add(&segments, MAX_DEMAND - 70);
        assert!(channels.fits(&segments, 70));
        assert!(!channels.fits(&segments, 71));
        assert_eq!(channels.runs.len(), 3);
        channels.verify(MAX_DEMAND);
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "follows a successful `fits`")]
    fn adding_without_asking_panics() {
        Channels::new(2).add(&[Segment::new(0, 1).unwrap()], 1);
    }
}
