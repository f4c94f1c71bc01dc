//! Finding a byte that is usually near, as the end of a field is.

/// The first place of `byte` in `bytes`. The first four words are searched here, since a call to
/// `memchr` takes longer than that.
#[inline(always)]
pub fn find_near(byte: u8, bytes: &[u8]) -> Option<usize> {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let (words, _) = bytes.as_chunks();
    let mut passed = 0;
    for &word in words.iter().take(4) {
        let differences = u64::from_le_bytes(word) ^ (EACH_BYTE * u64::from(byte));
        // A byte of zero borrows, which sets its top bit and can only spoil the bytes after it.
        let zeros = differences.wrapping_sub(EACH_BYTE) & !differences & (EACH_BYTE << 7);
        if zeros != 0 {
            return Some(passed + zeros.trailing_zeros() as usize / 8);
        }
        passed += 8;
    }
    memchr::memchr(byte, &bytes[passed..]).map(|at| passed + at)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, seq::IndexedRandom};

    #[test]
    fn it_finds_what_a_plain_loop_finds() {
        // Neighbours of the sought byte, and those with the top bit, are what borrowing could confuse.
        let alphabet = b" !\x1f\xa0\xa1\0\xffabcdefghijklm";
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..10_000 {
            let length = random.random_range(0..60);
            let bytes: Vec<_> =
                (0..length).map(|_| *alphabet.choose(&mut random).unwrap()).collect();
            assert_eq!(super::find_near(b' ', &bytes), bytes.iter().position(|&byte| byte == b' '));
        }
    }
}
