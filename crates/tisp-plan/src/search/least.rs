//! The least number of steps that passes a test, when more steps may fail it again.

use std::{collections::BTreeSet, convert::Infallible, iter::successors};

use rayon::prelude::*;

/// The first stride of a gallop is the guess over this.
const STRIDES_PER_GUESS: u64 = 64;
/// How often a sample below the answer may move it before the answer stands.
const MOST_ROUNDS: usize = 8;

pub struct LeastSearch {
    /// Nothing below this passes. At least 1.
    pub floor: u64,
    /// Nothing above this is tried.
    pub ceiling: u64,
    /// If no more than this many lie between the floor and the answer, all are tried. With 0, the
    /// first crossing stands.
    pub proof_runs: u64,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Found {
    pub steps: u64,
    /// Whether everything below was tried.
    pub is_proven: bool,
}

impl LeastSearch {
    /// A search from 1 to `ceiling`, in which the first crossing stands.
    pub fn up_to(ceiling: u64) -> Self {
        Self { floor: 1, ceiling: ceiling.max(1), proof_runs: 0 }
    }

    /// The steps that [`run`](Self::run) finds with a test that cannot go wrong, or else the ceiling.
    pub fn or_ceiling(&self, guess: u64, passes: impl Fn(u64) -> bool + Sync) -> u64 {
        let Ok(found) = self.run(guess, |steps| Ok::<_, Infallible>(passes(steps)));
        found.map_or(self.ceiling, |found| found.steps)
    }

    /// Gallops from `guess`, bisects, and then looks below the crossing for one that it missed.
    ///
    /// What is tried does not depend on the number of threads.
    pub fn run<E: Send>(
        &self,
        guess: u64,
        passes: impl Fn(u64) -> Result<bool, E> + Sync,
    ) -> Result<Option<Found>, E> {
        let mut failed = BTreeSet::from([self.floor - 1]);
        let (mut best, mut stride) =
            (guess.max(self.floor).min(self.ceiling), (guess / STRIDES_PER_GUESS).max(1));
        while !passes(best)? {
            if best == self.ceiling {
                return Ok(None);
            }
            failed.insert(best);
            (best, stride) = ((best + stride).min(self.ceiling), 2 * stride);
        }
        for round in 1.. {
            // The crossing is likelier near the best so far than halfway to a distant failure.
            let mut below = failed.range(..best).next_back().copied().unwrap_or(best - 1);
            while best - below > 1 {
                let probe = best - stride.min((best - below) / 2);
                if passes(probe)? {
                    (best, stride) = (probe, stride.saturating_mul(2));
                } else {
                    failed.insert(probe);
                    below = probe;
                }
            }
            if round > MOST_ROUNDS {
                break;
            }
            let mut doubts = self.doubts_below(best);
            doubts.retain(|steps| !failed.contains(steps));
            let verdicts: Vec<_> =
                doubts.par_iter().map(|&steps| passes(steps)).collect::<Result<_, _>>()?;
            let crossing = best;
            for (steps, passed) in doubts.into_iter().zip(verdicts) {
                if passed {
                    best = best.min(steps);
                } else {
                    failed.insert(steps);
                }
            }
            if best == crossing {
                break;
            }
        }
        let ruled_out = failed.range(self.floor.min(best)..best).count() as u64;
        Ok(Some(Found { steps: best, is_proven: self.floor + ruled_out >= best }))
    }

    /// All below `best` if that is affordable, and otherwise some at each scale of distance.
    fn doubts_below(&self, best: u64) -> Vec<u64> {
        let gap = best.saturating_sub(self.floor);
        if gap <= self.proof_runs {
            return (self.floor..best).collect();
        }
        if self.proof_runs == 0 {
            return Vec::new();
        }
        // Runs that can be spared make the sample denser.
        let density = (self.proof_runs / 64).clamp(1, 16);
        let distances =
            successors(Some(2), |distance| Some(distance + (distance / density).max(1)));
        distances.take_while(|&distance| distance <= gap).map(|distance| best - distance).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn search(guess: u64, proof_runs: u64, passes: impl Fn(u64) -> bool + Sync) -> Option<Found> {
        let search = LeastSearch { floor: 1, ceiling: 1 << 40, proof_runs };
        search.run(guess, |steps| Ok::<_, ()>(passes(steps))).unwrap()
    }

    #[test]
    fn every_pattern_gives_its_least_from_every_guess() {
        for pattern in 0..1 << 8 {
            let passes = |steps: u64| steps > 8 || pattern >> (steps - 1) & 1 == 1;
            let steps = (1..).find(|&steps| passes(steps)).unwrap();
            for guess in 0..12 {
                assert_eq!(search(guess, 20, passes), Some(Found { steps, is_proven: true }));
            }
        }
    }

    #[test]
    fn a_sample_finds_an_island_and_claims_no_proof() {
        let passes = |steps| steps >= 5_000_000 || (4_990_000..4_997_000).contains(&steps);
        assert_eq!(
            search(5_000_000, 8, passes),
            Some(Found { steps: 4_990_000, is_proven: false })
        );
    }

    #[test]
    fn the_ceiling_ends_a_hopeless_search() {
        assert_eq!(search(3, 8, |_| false), None);
    }
}
