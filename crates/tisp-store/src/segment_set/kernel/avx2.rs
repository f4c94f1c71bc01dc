//! The kernel for AVX2. It treats every lane alike, so it never branches on the data.
//!
//! A block is read as whole vectors. The low half of the first one is its range, not lanes.

use std::arch::x86_64::*;

use super::{Block, Lane};

const VECTOR_BYTES: usize = 32;
/// The blend mask for the half of the first vector that holds the range.
const RANGE_HALF: i32 = 0x0f;

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn rank<L: Lane, const WORDS: usize>(block: &Block<WORDS>, key: L) -> usize {
    let counts = count_greater::<L, WORDS>(block, pairs_of(key, key));
    let halves =
        _mm_add_epi8(_mm256_castsi256_si128(counts), _mm256_extracti128_si256::<1>(counts));
    let sums = _mm_sad_epu8(halves, _mm_setzero_si128());
    let greater_bytes = _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_bsrli_si128::<8>(sums)));
    (WORDS * 8 - greater_bytes as usize) / size_of::<L>()
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn meets<L: Lane, const WORDS: usize>(block: &Block<WORDS>, first: L, last: L) -> bool {
    // A segment that starts after `last` also ends after `first`. One that only does the latter
    // overlaps, and makes the count in its end's lane differ from that in its start's.
    let counts = count_greater::<L, WORDS>(block, pairs_of(last, first));
    let (of_ends, start_bytes) = match size_of::<L>() {
        2 => (_mm256_srli_epi32::<16>(counts), _mm256_set1_epi32(0xff)),
        4 => (_mm256_srli_epi64::<32>(counts), _mm256_set1_epi64x(0xff)),
        _ => (_mm256_bsrli_epi128::<8>(counts), _mm256_setr_epi64x(0xff, 0, 0xff, 0)),
    };
    _mm256_testz_si256(_mm256_xor_si256(counts, of_ends), start_bytes) == 0
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub fn insert<L: Lane, const WORDS: usize>(block: &mut Block<WORDS>, start: L, end: L) {
    // Each lane becomes the median of itself, the lane one pair back, and the new start or end.
    // That leaves earlier segments, moves later ones up, and fills the gap, with no search.
    let new = pairs_of(start, end);
    let vectors = std::ptr::from_mut(block).cast::<__m256i>();
    for index in (1..vector_count::<WORDS>()).rev() {
        // SAFETY: the block is aligned to 64 bytes and has `vector_count` vectors of plain integers
        // with no padding. A pair is at most 16 bytes, so `previous` lies inside it too.
        unsafe {
            let current = vectors.add(index);
            let previous = current.byte_sub(2 * size_of::<L>()).read_unaligned();
            current.write(median::<L>(previous, current.read(), new));
        }
    }
    // SAFETY: as above.
    let current = unsafe { vectors.read() };
    // The first pair has none before it, so the least value is shifted in instead.
    let least = pairs_of(L::MIN, L::MIN);
    let unbiased = _mm256_xor_si256(current, least);
    let shifted = match size_of::<L>() {
        2 => _mm256_bslli_epi128::<4>(unbiased),
        4 => _mm256_bslli_epi128::<8>(unbiased),
        _ => _mm256_setzero_si256(),
    };
    let lanes = median::<L>(_mm256_xor_si256(shifted, least), current, new);
    // SAFETY: as above. The range is written back unchanged.
    unsafe { vectors.write(_mm256_blend_epi32::<RANGE_HALF>(lanes, current)) };
}

const fn vector_count<const WORDS: usize>() -> usize {
    size_of::<Block<WORDS>>() / VECTOR_BYTES
}

/// In each byte, the number of the block's vectors whose lane there is greater than `keys`.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn count_greater<L: Lane, const WORDS: usize>(block: &Block<WORDS>, keys: __m256i) -> __m256i {
    let vectors = std::ptr::from_ref(block).cast::<__m256i>();
    let zero = _mm256_setzero_si256();
    let mut counts = zero;
    for index in 0..vector_count::<WORDS>() {
        // SAFETY: the block is aligned to 64 bytes and has `vector_count` vectors of plain integers
        // with no padding.
        let mut mask = greater::<L>(unsafe { vectors.add(index).read() }, keys);
        if index == 0 {
            mask = _mm256_blend_epi32::<RANGE_HALF>(mask, zero);
        }
        counts = _mm256_sub_epi8(counts, mask);
    }
    counts
}

/// `even` in the lanes of starts, and `odd` in those of ends.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn pairs_of<L: Lane>(even: L, odd: L) -> __m256i {
    let (even, odd): (i64, i64) = (even.into(), odd.into());
    match size_of::<L>() {
        2 => _mm256_set1_epi32((even & 0xffff | odd << 16) as i32),
        4 => _mm256_set1_epi64x(even & 0xffff_ffff | odd << 32),
        _ => _mm256_setr_epi64x(even, odd, even, odd),
    }
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn greater<L: Lane>(a: __m256i, b: __m256i) -> __m256i {
    match size_of::<L>() {
        2 => _mm256_cmpgt_epi16(a, b),
        4 => _mm256_cmpgt_epi32(a, b),
        _ => _mm256_cmpgt_epi64(a, b),
    }
}

/// `value` clamped to `low..=high` in each lane.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn median<L: Lane>(low: __m256i, high: __m256i, value: __m256i) -> __m256i {
    match size_of::<L>() {
        2 => _mm256_max_epi16(low, _mm256_min_epi16(high, value)),
        4 => _mm256_max_epi32(low, _mm256_min_epi32(high, value)),
        _ => {
            let capped = _mm256_blendv_epi8(high, value, _mm256_cmpgt_epi64(high, value));
            _mm256_blendv_epi8(capped, low, _mm256_cmpgt_epi64(low, value))
        }
    }
}
