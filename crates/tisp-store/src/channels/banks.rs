//! Channels for requests in any order, in banks of 64 that one search answers for.

use std::ops::Range;

use tisp_core::{Segment, Tick};

use crate::load_profile::{Load, LoadTree};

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
struct BankRun {
    count: u64,
    /// The bits that stand for no channel, which only the last bank can have.
    missing: u64,
    busy: LoadTree<Busy>,
}

/// Numbered channels. A request keeps the first that are free for all its segments.
#[derive(Clone, Debug)]
pub struct Banks {
    runs: Vec<BankRun>,
    /// The runs in which the last `find_free` found free channels, with their bits.
    found: Vec<(usize, u64)>,
}

impl Banks {
    /// `count` free channels.
    pub fn new(count: u64) -> Self {
        let (whole, rest) = (count / BANK_CHANNELS, count % BANK_CHANNELS);
        let runs = [(whole, 0), (rest.min(1), u64::MAX << rest)]
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .map(|(count, missing)| BankRun { count, missing, busy: LoadTree::default() })
            .collect();
        Self { runs, found: Vec::new() }
    }

    /// As [`Channels::find_free`](super::Channels::find_free).
    pub fn find_free(&mut self, segments: &[Segment], demand: u64) -> bool {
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

    /// Takes the channels that `find_free` has just found for the same `segments` and `demand`.
    pub fn add(&mut self, segments: &[Segment], demand: u64) {
        debug_assert!(self.has_found(segments, demand), "`add` follows a successful `find_free`");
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
                // The rest comes from one bank: its lowest `wanted` free bits.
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

    /// Takes exactly these `channels` for `segments`.
    pub fn occupy(&mut self, mut channels: Range<u64>, segments: &[Segment]) {
        let (mut index, mut first_bank) = (0, 0);
        while !channels.is_empty() {
            let (bank, bit) = (channels.start / BANK_CHANNELS, channels.start % BANK_CHANNELS);
            let (available, wanted) = (self.runs[index].count, channels.end - channels.start);
            if bank > first_bank {
                // Taking nothing splits off the banks that come before `channels`.
                self.take(index, available.min(bank - first_bank), 0, &[]);
                (index, first_bank) = (index + 1, first_bank + self.runs[index].count);
            } else {
                let bits = wanted.min(BANK_CHANNELS - bit);
                let banks = if bits == BANK_CHANNELS { available.min(wanted / bits) } else { 1 };
                self.take(index, banks, u64::MAX >> (BANK_CHANNELS - bits) << bit, segments);
                channels.start += banks * bits;
            }
        }
    }

    /// Marks `bits` busy in the first `count` banks of a run, which become a run of their own.
    fn take(&mut self, index: usize, count: u64, bits: u64, segments: &[Segment]) {
        let banks = &mut self.runs[index];
        if count < banks.count {
            let rest = BankRun { count: banks.count - count, ..banks.clone() };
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
    pub fn verify(&self, count: u64) {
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
