//! The pick of one class for a whole run.

use super::zeta::Zeta;
use crate::{Chance, Coins};

/// Picks at most one class.
///
/// A class is drawn for when it first appears, with its chance given that no earlier one won. Each
/// wins as often as if the pick were made at the start, but only classes that occur are outcomes,
/// so the engine can run them all.
#[derive(Clone)]
pub struct Lottery {
    odds: Odds,
    winner: Option<usize>,
    /// A bit for each class that has been drawn for.
    drawn: Vec<u64>,
    draws: usize,
}

#[derive(Clone)]
enum Odds {
    Uniform { classes: usize },
    Zeta(Zeta),
}

impl Lottery {
    /// Each of `classes` wins as often as any other. No more than that many may appear.
    pub fn uniform(classes: usize) -> Self {
        Self::new(Odds::Uniform { classes })
    }

    /// Classes win by `zeta`, in the order in which they appear.
    pub fn by_appearance(zeta: Zeta) -> Self {
        Self::new(Odds::Zeta(zeta))
    }

    fn new(odds: Odds) -> Self {
        Self { odds, winner: None, drawn: Vec::new(), draws: 0 }
    }

    /// Draws for `class` if it is new, and says whether it is the winner. Classes are small
    /// numbers.
    #[inline(always)]
    pub fn enter(&mut self, class: usize, coins: &mut Coins) -> bool {
        if let Some(winner) = self.winner {
            return class == winner;
        }
        let has_lost = self.drawn.get(class / 64).is_some_and(|bits| bits >> (class % 64) & 1 == 1);
        !has_lost && self.draw(class, coins)
    }

    /// One over the least chance of winning, when at most `classes` appear.
    pub fn longest_odds(&self, classes: usize) -> f64 {
        match &self.odds {
            Odds::Uniform { classes: all } => *all as f64,
            Odds::Zeta(zeta) => zeta.odds_of(classes),
        }
    }

    #[cold]
    fn draw(&mut self, class: usize, coins: &mut Coins) -> bool {
        let chance = match &self.odds {
            Odds::Uniform { classes } => Chance::ratio(1, (classes - self.draws) as u64),
            Odds::Zeta(zeta) => zeta.chance_after(self.draws),
        };
        self.drawn.resize(self.drawn.len().max(class / 64 + 1), 0);
        self.drawn[class / 64] |= 1 << (class % 64);
        self.draws += 1;
        self.winner = coins.pick(chance).then_some(class);
        self.winner.is_some()
    }
}
