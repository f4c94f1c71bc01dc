//! Scans of unsorted times, for the pool and the channels. Left to itself, the compiler takes them one by one.
#![allow(unsafe_code)]

use tisp_core::{Segment, Tick};

use crate::Backend;

/// As many values as a vector has.
pub type Four = [i64; 4];

/// The sum of the changes up to `time`, and a bit for each of those. There are at most 64.
#[inline(always)]
pub fn sum_until(backend: Backend, times: &[Four], changes: &[Four], time: Tick) -> (i64, u64) {
    match backend {
        Backend::Portable => portable::sum_until(times, changes, time),
        #[cfg(target_arch = "x86_64")]
        // SAFETY: this variant exists only where AVX2 was detected.
        Backend::Avx2(_) => unsafe { avx2::sum_until(times, changes, time) },
    }
}

/// For each change, the sum of those up to its time, or up to `from` if that is later.
#[inline(always)]
pub fn sums_from(
    backend: Backend,
    times: &[Four; 2],
    changes: &[Four; 2],
    from: Tick,
) -> [Four; 2] {
    match backend {
        Backend::Portable => portable::sums_from(times, changes, from),
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Backend::Avx2(_) => unsafe { avx2::sums_from(times, changes, from) },
    }
}

/// A bit for each lane that is taken during `asked`: its `untils` is later than the start, or its
/// `nexts` lies inside. There are at most 64.
#[inline(always)]
pub fn taken(backend: Backend, untils: &[Four], nexts: &[Four], asked: Segment) -> u64 {
    match backend {
        Backend::Portable => portable::taken(untils, nexts, asked),
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Backend::Avx2(_) => unsafe { avx2::taken(untils, nexts, asked) },
    }
}

mod portable {
    use super::*;

    // Where there is vector code, this is kept out of its loops.
    #[cfg_attr(target_arch = "x86_64", cold, inline(never))]
    pub fn sum_until(times: &[Four], changes: &[Four], time: Tick) -> (i64, u64) {
        let events = times.as_flattened().iter().zip(changes.as_flattened());
        events.rev().fold((0, 0), |(sum, bits), (&own, &change)| {
            (sum + (change & -i64::from(own <= time)), bits << 1 | u64::from(own <= time))
        })
    }

    #[cfg_attr(target_arch = "x86_64", cold, inline(never))]
    pub fn sums_from(times: &[Four; 2], changes: &[Four; 2], from: Tick) -> [Four; 2] {
        times.map(|four| four.map(|time| sum_until(times, changes, time.max(from)).0))
    }

    #[cfg_attr(target_arch = "x86_64", cold, inline(never))]
    pub fn taken(untils: &[Four], nexts: &[Four], asked: Segment) -> u64 {
        let (start, end) = (asked.start(), asked.end());
        let lanes = untils.as_flattened().iter().zip(nexts.as_flattened());
        lanes.rev().fold(0, |bits, (&until, &next)| {
            bits << 1 | u64::from((until > start) | (start < next) & (next < end))
        })
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::*;

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn sum_until(times: &[Four], changes: &[Four], time: Tick) -> (i64, u64) {
        let (mut sums, mut later) = (_mm256_setzero_si256(), u64::MAX);
        for (&times, &changes) in times.iter().zip(changes).rev() {
            let is_later = _mm256_cmpgt_epi64(cast(times), _mm256_set1_epi64x(time));
            sums = _mm256_add_epi64(sums, _mm256_andnot_si256(is_later, cast(changes)));
            later = later << 4 | _mm256_movemask_pd(cast(is_later)) as u64;
        }
        let two = _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
        (_mm_cvtsi128_si64(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two))), !later)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn sums_from(times: &[Four; 2], changes: &[Four; 2], from: Tick) -> [Four; 2] {
        let (from, mut sums) = (_mm256_set1_epi64x(from), [[0; 4]; 2]);
        for (sums, &own) in sums.iter_mut().zip(times) {
            let until = _mm256_blendv_epi8(from, cast(own), _mm256_cmpgt_epi64(cast(own), from));
            for (&time, &change) in times.as_flattened().iter().zip(changes.as_flattened()) {
                let is_later = _mm256_cmpgt_epi64(_mm256_set1_epi64x(time), until);
                let counted = _mm256_andnot_si256(is_later, _mm256_set1_epi64x(change));
                *sums = cast(_mm256_add_epi64(cast(*sums), counted));
            }
        }
        sums
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn taken(untils: &[Four], nexts: &[Four], asked: Segment) -> u64 {
        let (start, end) = (_mm256_set1_epi64x(asked.start()), _mm256_set1_epi64x(asked.end()));
        let mut bits = 0;
        for (&untils, &nexts) in untils.iter().zip(nexts).rev() {
            let is_inside = _mm256_and_si256(
                _mm256_cmpgt_epi64(cast(nexts), start),
                _mm256_cmpgt_epi64(end, cast(nexts)),
            );
            let is_taken = _mm256_or_si256(_mm256_cmpgt_epi64(cast(untils), start), is_inside);
            bits = bits << 4 | _mm256_movemask_pd(cast(is_taken)) as u64;
        }
        bits
    }
}
