//! A selector's random draws.
//!
//! The engine can *sample* a draw, by taking one outcome at random, or *walk* it, by running the
//! selector once for each outcome and weighting the results. Walking gives an exact expectation.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// A probability, as an exact fraction.
#[derive(Clone, Copy, Debug)]
pub struct Chance {
    numerator: u64,
    denominator: u64,
}

impl Chance {
    /// A fair coin.
    pub const HALF: Self = Self::ratio(1, 2);

    /// `numerator` in `denominator`.
    ///
    /// # Panics
    /// Unless that is a number from 0 to 1.
    pub const fn ratio(numerator: u64, denominator: u64) -> Self {
        assert!(denominator > 0 && numerator <= denominator, "a chance is from 0 to 1");
        Self { numerator, denominator }
    }

    /// `probability` clamped to the range from 0 to 1, to within 2⁻⁶².
    pub fn new(probability: f64) -> Self {
        let denominator = 1 << 62;
        Self { numerator: (probability.clamp(0.0, 1.0) * denominator as f64) as u64, denominator }
    }
}

/// Names one stream of random numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Draws {
    /// The user's seed.
    pub seed: u64,
    /// The number of the trial.
    pub trial: u64,
    /// The number of the resource.
    pub resource: u32,
}

impl Draws {
    /// The stream of one trial on resource 0.
    pub fn new(seed: u64, trial: u64) -> Self {
        Self { seed, trial, resource: 0 }
    }

    /// Coins that sample every draw from this stream.
    pub fn sampled(self) -> Coins {
        self.coins(Walk::Nothing)
    }

    /// Coins that walk every outcome of the picks, and sample the flips from this stream.
    pub fn walking_picks(self) -> Coins {
        self.coins(Walk::Picks)
    }

    /// Coins that walk every outcome of every draw.
    pub fn walking_all() -> Coins {
        Self::default().coins(Walk::All)
    }

    fn coins(self, walk: Walk) -> Coins {
        let mix = |hash: u64, word: u64| SplitMix64::seed_from_u64(hash ^ word).next_u64();
        let hash = [self.seed, self.trial, self.resource.into()].into_iter().fold(0, mix);
        let rng = Xoshiro256PlusPlus::seed_from_u64(hash);
        Coins { rng, walk, path: Vec::new(), depth: 0, sampled: Sampled::Nothing }
    }
}

/// Which draws are walked.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Walk {
    Nothing,
    Picks,
    All,
}

/// The kind of draw, of those sampled so far, that can change a result the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sampled {
    Nothing,
    Flips,
    Picks,
}

/// A selector's only source of chance.
#[derive(Clone)]
pub struct Coins {
    rng: Xoshiro256PlusPlus,
    walk: Walk,
    /// The outcomes of the walked draws. Those from `depth` on are yet to be replayed.
    path: Vec<(bool, Chance)>,
    depth: usize,
    sampled: Sampled,
}

impl Coins {
    /// True with the given chance. For draws that are made request after request.
    #[inline]
    pub fn flip(&mut self, chance: Chance) -> bool {
        if self.walk == Walk::All {
            self.follow_path(chance)
        } else {
            self.sample(chance, Sampled::Flips)
        }
    }

    /// True with the given chance. For the few draws that shape a whole run, such as picking a
    /// class.
    ///
    /// The engine runs both outcomes and weights them, so a pick adds no variance to an
    /// expectation.
    pub fn pick(&mut self, chance: Chance) -> bool {
        if self.walk == Walk::Nothing {
            self.sample(chance, Sampled::Picks)
        } else {
            self.follow_path(chance)
        }
    }

    /// Calls `run` once for each outcome of the walked draws, from the present state each time.
    ///
    /// It stops early if `run` returns false. Returns whether every outcome was run.
    #[doc(hidden)]
    pub fn for_each_outcome(&self, mut run: impl FnMut(&mut Self) -> bool) -> bool {
        let mut path = Vec::new();
        loop {
            // The same samples make the run repeat itself up to the draw that is changed.
            let mut coins = Self { rng: self.rng.clone(), path, depth: 0, ..*self };
            let goes_on = run(&mut coins);
            path = coins.path;
            let Some(last_true) = path.iter().rposition(|&(outcome, _)| outcome) else {
                return true;
            };
            if !goes_on {
                return false;
            }
            path.truncate(last_true + 1);
            path[last_true].0 = false;
        }
    }

    /// Samples every draw from here on.
    #[doc(hidden)]
    pub fn stop_walking(&mut self) {
        self.walk = Walk::Nothing;
    }

    /// For each walked draw of the run, the probability of its outcome as
    /// `(numerator, denominator)`.
    #[doc(hidden)]
    pub fn fractions(&self) -> impl Iterator<Item = (u64, u64)> {
        self.path.iter().map(|&(outcome, Chance { numerator, denominator })| {
            (if outcome { numerator } else { denominator - numerator }, denominator)
        })
    }

    /// The probability of the run's walked draws together.
    #[doc(hidden)]
    pub fn probability(&self) -> f64 {
        self.fractions()
            .map(|(numerator, denominator)| numerator as f64 / denominator as f64)
            .product()
    }

    /// Whether any draw so far was sampled, so that another stream might give another result.
    #[doc(hidden)]
    pub fn has_sampled(&self) -> bool {
        self.sampled != Sampled::Nothing
    }

    /// Whether any [`pick`](Self::pick) so far was sampled.
    #[doc(hidden)]
    pub fn has_sampled_a_pick(&self) -> bool {
        self.sampled == Sampled::Picks
    }

    #[inline]
    fn sample(&mut self, chance: Chance, kind: Sampled) -> bool {
        self.sampled = self.sampled.max(kind);
        let drawn = (u128::from(self.rng.next_u64()) * u128::from(chance.denominator)) >> 64;
        (drawn as u64) < chance.numerator
    }

    /// The outcome that the path has for the next walked draw. A new draw takes `true` first.
    #[cold]
    fn follow_path(&mut self, chance: Chance) -> bool {
        if chance.numerator == 0 || chance.numerator == chance.denominator {
            return chance.numerator != 0;
        }
        if self.depth == self.path.len() {
            self.path.push((true, chance));
        }
        self.depth += 1;
        self.path[self.depth - 1].0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_meets_each_outcome_once_with_its_probability() {
        let mut seen = Vec::new();
        let is_complete = Draws::walking_all().for_each_outcome(|coins| {
            let first = coins.pick(Chance::ratio(1, 4));
            let second = !first && coins.flip(Chance::HALF) && coins.flip(Chance::ratio(3, 3));
            seen.push((first, second, coins.probability()));
            !coins.has_sampled()
        });
        assert_eq!(seen, [(true, false, 0.25), (false, true, 0.375), (false, false, 0.375)]);
        assert!(is_complete);
    }

    #[test]
    fn samples_follow_the_chance_and_the_stream() {
        let heads = |draws: Draws| {
            let mut coins = draws.sampled();
            (0..90_000).filter(|_| coins.flip(Chance::ratio(2, 3))).count()
        };
        // Four standard deviations.
        assert!(heads(Draws::new(1, 0)).abs_diff(60_000) < 570);
        assert_eq!(heads(Draws::new(1, 0)), heads(Draws::new(1, 0)));
        assert_ne!(heads(Draws::new(1, 0)), heads(Draws::new(0, 1)));
    }
}
