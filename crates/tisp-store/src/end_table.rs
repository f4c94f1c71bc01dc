//! A hash table from the end of a segment to a number.
//!
//! In a large table, cache misses take most of the time. This one keeps each key beside its value,
//! so an operation misses once, and unlike the standard table it can prefetch a key's place.

use tisp_core::Tick;

use crate::backend::prefetch;

/// No segment ends here, so it marks a free place.
const FREE: (Tick, u32) = (Tick::MIN, 0);
const MIN_PLACES: usize = 4;

/// A table with linear probing: an entry lies at its home, the place that its end hashes to, or in
/// the first free place after that. At least a third of the places are free.
#[derive(Clone)]
pub struct EndTable {
    /// Each end with its number. The length is a power of two.
    places: Vec<(Tick, u32)>,
    len: usize,
}

impl Default for EndTable {
    fn default() -> Self {
        Self { places: vec![FREE; MIN_PLACES], len: 0 }
    }
}

impl EndTable {
    /// The number for `end`.
    #[inline]
    pub fn get(&self, end: Tick) -> Option<u32> {
        let (found, number) = self.places[self.place_of(end)];
        (found == end).then_some(number)
    }

    /// Adds `end`, which is not in the table.
    #[inline]
    pub fn insert(&mut self, end: Tick, number: u32) {
        self.len += 1;
        if 3 * self.len > 2 * self.places.len() {
            self.grow();
        }
        let place = self.place_of(end);
        debug_assert_eq!(self.places[place], FREE);
        self.places[place] = (end, number);
    }

    /// Takes out `end`, which is in the table.
    #[inline]
    pub fn remove(&mut self, end: Tick) {
        let (mut gap, mask) = (self.place_of(end), self.places.len() - 1);
        debug_assert_eq!(self.places[gap].0, end);
        // A search stops at a free place, so an entry whose search passes the gap must move into
        // it.
        let mut place = (gap + 1) & mask;
        while self.places[place].0 != FREE.0 {
            let home = self.home_of(self.places[place].0);
            if place.wrapping_sub(home) & mask >= place.wrapping_sub(gap) & mask {
                self.places[gap] = self.places[place];
                gap = place;
            }
            place = (place + 1) & mask;
        }
        self.places[gap] = FREE;
        self.len -= 1;
    }

    /// Fetches where `end` is or would be.
    #[inline]
    pub fn prefetch(&self, end: Tick) {
        prefetch(&self.places[self.home_of(end)]);
    }

    /// The place that holds `end`, or the free one where it belongs.
    #[inline]
    fn place_of(&self, end: Tick) -> usize {
        let mut place = self.home_of(end);
        while self.places[place].0 != end && self.places[place].0 != FREE.0 {
            place = (place + 1) & (self.places.len() - 1);
        }
        place
    }

    #[inline]
    fn home_of(&self, end: Tick) -> usize {
        // Two rounds, since times are often evenly spaced, and one product would keep the pattern.
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = end.cast_unsigned().wrapping_mul(ODD);
        ((mixed ^ mixed >> 32).wrapping_mul(ODD) >> (u64::BITS - self.places.len().ilog2()))
            as usize
    }

    #[cold]
    fn grow(&mut self) {
        let doubled = vec![FREE; 2 * self.places.len()];
        for entry in std::mem::replace(&mut self.places, doubled) {
            if entry.0 != FREE.0 {
                let place = self.place_of(entry.0);
                self.places[place] = entry;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn it_agrees_with_the_standard_table() {
        for (ends, spacing) in [(5, 1), (80, 86_400), (3000, 1 << 50)] {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(ends as u64);
            let (mut table, mut model) = (EndTable::default(), HashMap::new());
            for number in 0..20_000 {
                let end = rng.random_range(-ends..ends) * spacing;
                assert_eq!(table.get(end), model.get(&end).copied());
                if model.remove(&end).is_some() {
                    table.remove(end);
                } else {
                    model.insert(end, number);
                    table.insert(end, number);
                }
            }
            assert_eq!(table.len, model.len());
            assert!(model.iter().all(|(&end, &number)| table.get(end) == Some(number)));
        }
    }
}
