//! The reference workload: fixed work whose time shows how fast the machine is just now. Saved times
//! are relative to it.
//!
//! It is greedy admission into small sorted blocks, so that what slows a selector slows it
//! alike. It shares no code with one, and any change to it needs a new [`VERSION`].

use std::{hint::black_box, time::Instant};

/// Times of different versions cannot be compared.
pub const VERSION: u32 = 1;

const REQUESTS: usize = 12_000;
const BLOCKS: usize = 512;
const BLOCK_SEGMENTS: usize = 32;
const BLOCK_TICKS: u32 = 2048;
const LONGEST_TICKS: u32 = 128;

#[derive(Clone, Copy, Default)]
struct Block {
    count: usize,
    starts: [u32; BLOCK_SEGMENTS],
    ends: [u32; BLOCK_SEGMENTS],
}

impl Block {
    fn try_admit(&mut self, start: u32, end: u32) -> bool {
        let place = self.ends[..self.count].iter().filter(|&&other| other <= start).count();
        if self.count == BLOCK_SEGMENTS || place < self.count && self.starts[place] < end {
            return false;
        }
        self.starts.copy_within(place..self.count, place + 1);
        self.ends.copy_within(place..self.count, place + 1);
        (self.starts[place], self.ends[place]) = (start, end);
        self.count += 1;
        true
    }
}

/// Times one pass.
pub fn pass_ns() -> u64 {
    let mut blocks = black_box(vec![Block::default(); BLOCKS]);
    let start = Instant::now();
    black_box(admit_all(&mut blocks));
    start.elapsed().as_nanos() as u64
}

fn admit_all(blocks: &mut [Block]) -> usize {
    requests().filter(|&(block, start, end)| blocks[block].try_admit(start, end)).count()
}

/// The block, start and end of each request, from Knuth's MMIX generator.
fn requests() -> impl Iterator<Item = (usize, u32, u32)> {
    let mut state = black_box(1_u64);
    (0..REQUESTS).map(move |_| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let bits = (state >> 32) as u32;
        let start = (bits >> 9) % BLOCK_TICKS;
        (bits as usize % BLOCKS, start, start + 1 + (bits >> 20) % LONGEST_TICKS)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_workload_is_greedy_and_has_not_changed() {
        let mut kept = vec![Vec::<(u32, u32)>::new(); BLOCKS];
        for (block, start, end) in requests() {
            let is_free = kept[block].iter().all(|&(from, to)| to <= start || end <= from);
            if is_free && kept[block].len() < BLOCK_SEGMENTS {
                kept[block].push((start, end));
            }
        }
        let accepted = admit_all(&mut vec![Block::default(); BLOCKS]);
        assert_eq!(accepted, kept.iter().map(Vec::len).sum::<usize>());
        assert_eq!((VERSION, accepted), (1, 6852));
    }
}
