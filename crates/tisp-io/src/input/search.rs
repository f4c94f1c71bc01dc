//! Finding a byte that is near, as the end of a field or a line is.

use wide::u8x16;

const BLOCK_BYTES: usize = 16;

/// The first place in `bytes`, at or after `from`, that has one of `sought`. Over such short
/// distances, a call to `memchr` takes longer than the search.
#[inline(always)]
pub fn find_near<const N: usize>(sought: [u8; N], bytes: &[u8], from: usize) -> Option<usize> {
    let matches_in = |block: &[u8; BLOCK_BYTES]| {
        let equal = sought.map(|byte| u8x16::from_array(*block).simd_eq(u8x16::splat(byte)));
        equal.into_iter().fold(u8x16::ZERO, |any, one| any | one).to_bitmask()
    };
    let Some(last_block) = bytes.last_chunk() else {
        return (from..bytes.len()).find(|&at| sought.iter().any(|&byte| byte == bytes[at]));
    };
    let (mut at, last_start) = (from, bytes.len() - BLOCK_BYTES);
    while at < last_start {
        match matches_in(bytes[at..].first_chunk()?) {
            0 => at += BLOCK_BYTES,
            matches => return Some(at + matches.trailing_zeros() as usize),
        }
    }
    // The last block overlaps what has been searched.
    let matches = matches_in(last_block) >> (at - last_start);
    (matches != 0).then(|| at + matches.trailing_zeros() as usize)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, seq::IndexedRandom};

    #[test]
    fn it_finds_what_a_plain_loop_finds() {
        let alphabet = b" ,\xa0\0\xffabcdefghijklmnopqrstuvwxyz";
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..10_000 {
            let length = random.random_range(0..70);
            let bytes: Vec<_> =
                (0..length).map(|_| *alphabet.choose(&mut random).unwrap()).collect();
            let from = random.random_range(0..=length);
            let expected = (from..length).find(|&at| matches!(bytes[at], b' ' | b','));
            assert_eq!(super::find_near([b' ', b','], &bytes, from), expected);
        }
    }
}
