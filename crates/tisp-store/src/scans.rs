//! Scans of unsorted times, for the pool and the channels.
//!
//! The compiler does not vectorise these loops, so each has an AVX2 version beside its portable
//! one.
#![allow(unsafe_code)]

use tisp_core::{Segment, Tick};

use crate::{Backend, backend::dispatch};

/// As many values as a vector has.
pub type Four = [i64; 4];

/// The sum of the `changes` whose `times` are at most `time`, and a bit for each of those changes.
/// The arrays hold at most 64 values.
#[inline(always)]
pub fn sum_until(backend: Backend, times: &[Four], changes: &[Four], time: Tick) -> (i64, u64) {
    dispatch!(backend, sum_until(times, changes, time))
}

/// For each of `times`, [`sum_until`] that time, or until `from` if that is later.
#[inline(always)]
pub fn sums_from(
    backend: Backend,
    times: &[Four; 2],
    changes: &[Four; 2],
    from: Tick,
) -> [Four; 2] {
    dispatch!(backend, sums_from(times, changes, from))
}

/// A bit for each of up to 64 channels that is known to be busy during `asked`: it is busy until
/// after the start of `asked`, or its next segment starts inside `asked`.
#[inline(always)]
pub fn busy_during(
    backend: Backend,
    busy_until: &[Four],
    next_starts: &[Four],
    asked: Segment,
) -> u64 {
    dispatch!(backend, busy_during(busy_until, next_starts, asked))
}

mod portable {
    use super::*;

    // On x86-64 these are only fallbacks, and inlining them would enlarge the loops that use AVX2.
    #[cfg_attr(target_arch = "x86_64", cold, inline(never))]
    pub fn sum_until(times: &[Four], changes: &[Four], time: Tick) -> (i64, u64) {
        let events = times.as_flattened().iter().zip(changes.as_flattened());
        events.rev().fold((0, 0), |(sum, bits), (&at, &change)| {
            (sum + (change & -i64::from(at <= time)), bits << 1 | u64::from(at <= time))
        })
    }

    #[cfg_attr(target_arch = "x86_64", cold, inline(never))]
    pub fn sums_from(times: &[Four; 2], changes: &[Four; 2], from: Tick) -> [Four; 2] {
        times.map(|four| four.map(|time| sum_until(times, changes, time.max(from)).0))
    }

    #[cfg_attr(target_arch = "x86_64", cold, inline(never))]
    pub fn busy_during(busy_until: &[Four], next_starts: &[Four], asked: Segment) -> u64 {
        let (start, end) = (asked.start(), asked.end());
        let lanes = busy_until.as_flattened().iter().zip(next_starts.as_flattened());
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
        for (sums, &four) in sums.iter_mut().zip(times) {
            let until = _mm256_blendv_epi8(from, cast(four), _mm256_cmpgt_epi64(cast(four), from));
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
    pub fn busy_during(busy_until: &[Four], next_starts: &[Four], asked: Segment) -> u64 {
        let (start, end) = (_mm256_set1_epi64x(asked.start()), _mm256_set1_epi64x(asked.end()));
        let mut bits = 0;
        for (&busy_until, &next_starts) in busy_until.iter().zip(next_starts).rev() {
            let is_inside = _mm256_and_si256(
                _mm256_cmpgt_epi64(cast(next_starts), start),
                _mm256_cmpgt_epi64(end, cast(next_starts)),
            );
            let is_busy = _mm256_or_si256(_mm256_cmpgt_epi64(cast(busy_until), start), is_inside);
            bits = bits << 4 | _mm256_movemask_pd(cast(is_busy)) as u64;
        }
        bits
    }
}
