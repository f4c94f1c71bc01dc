//! The changes of load in one stretch of time, unsorted.

use std::hint::select_unpredictable;

use tisp_core::Tick;

use crate::Backend;

/// A time, and the change of load from then on.
pub type Event = (Tick, i64);

pub const SLOTS: usize = 8;

/// A slot that is not in use has no change, and a time that is not after the cell.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Cell {
    pub times: [Tick; SLOTS],
    pub changes: [i64; SLOTS],
}

impl Cell {
    pub const EMPTY: Self = Self { times: [Tick::MIN; SLOTS], changes: [0; SLOTS] };

    /// The sum of the changes up to `time`.
    #[inline(always)]
    pub fn change_until(&self, backend: Backend, time: Tick) -> i64 {
        match backend {
            Backend::Portable => {
                let counted = |(&own, &change)| select_unpredictable(own <= time, change, 0);
                self.times.iter().zip(&self.changes).map(counted).sum()
            }
            #[cfg(target_arch = "x86_64")]
            #[allow(unsafe_code)]
            // SAFETY: this variant exists only where AVX2 was detected.
            Backend::Avx2(_) => unsafe { self.change_until_with_avx2(time) },
        }
    }

    /// Left to itself, the compiler branches on each slot.
    #[cfg(target_arch = "x86_64")]
    #[inline]
    #[target_feature(enable = "avx2")]
    fn change_until_with_avx2(&self, time: Tick) -> i64 {
        use std::arch::x86_64::*;
        let load = |all: &[i64; SLOTS], at: usize| {
            _mm256_setr_epi64x(all[at], all[at + 1], all[at + 2], all[at + 3])
        };
        let counted = |at| {
            let is_later = _mm256_cmpgt_epi64(load(&self.times, at), _mm256_set1_epi64x(time));
            _mm256_andnot_si256(is_later, load(&self.changes, at))
        };
        let four = _mm256_add_epi64(counted(0), counted(4));
        let two = _mm_add_epi64(_mm256_castsi256_si128(four), _mm256_extracti128_si256::<1>(four));
        _mm_cvtsi128_si64(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two)))
    }

    /// From `from` on, the highest sum of the changes, and the first time that it is above `room`,
    /// or `Tick::MAX`.
    #[inline(always)]
    pub fn peak_from(&self, backend: Backend, from: Tick, room: i64) -> (i64, Tick) {
        let (times, mut sums) = (self.times.map(|time| time.max(from)), [0; SLOTS]);
        for (&time, &change) in self.times.iter().zip(&self.changes) {
            for (sum, &until) in sums.iter_mut().zip(&times) {
                *sum += change & -i64::from(time <= until);
            }
        }
        let mut found = (self.change_until(backend, from), Tick::MAX);
        found.1 = if found.0 > room { from } else { found.1 };
        for (sum, time) in sums.into_iter().zip(times) {
            found = (found.0.max(sum), found.1.min(if sum > room { time } else { Tick::MAX }));
        }
        found
    }
}

/// As [`Cell::peak_from`], for any number of events.
pub fn peak_among(mut events: Vec<Event>, from: Tick, room: i64) -> (i64, Tick) {
    events.push((from, 0));
    events.sort_unstable();
    let (mut sum, mut found) = (0, (i64::MIN, Tick::MAX));
    for at_once in events.chunk_by(|a, b| a.0 == b.0) {
        sum += at_once.iter().map(|event| event.1).sum::<i64>();
        let time = at_once[0].0;
        if time >= from {
            found = (found.0.max(sum), found.1.min(if sum > room { time } else { Tick::MAX }));
        }
    }
    found
}
