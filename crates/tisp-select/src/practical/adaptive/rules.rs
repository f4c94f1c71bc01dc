//! The admission rules that compete.

use tisp_store::load_profile::LANES;

use super::means::{
    Reading,
    Signal::{self, Cost, Displacement, Smallness},
};

/// A price by load: the further a request's signal is past the bar, the more it must leave free.
#[derive(Clone, Copy)]
pub struct Rule {
    signal: Signal,
    bar: f32,
    /// The swings of load to be left free for each doubling past the bar.
    steepness: f32,
}

impl Rule {
    /// The capacity that the request must leave free, in units of demand.
    #[inline]
    pub fn spare(self, reading: &Reading) -> f32 {
        let excess = reading.signals[self.signal as usize] - self.bar;
        if excess > 0.0 { excess * self.steepness * reading.swing } else { 0.0 }
    }
}

/// So steep that the rule is a plain threshold.
const WALL: f32 = 1e18;

/// The lane of the rule that accepts whatever fits.
pub const GREEDY: usize = 0;

/// Each family goes from lenient to strict, and a tie goes to the earlier rule.
#[rustfmt::skip]
pub const RULES: [Rule; LANES] = {
    const fn rule(signal: Signal, bar: f32, steepness: f32) -> Rule {
        Rule { signal, bar, steepness }
    }
    [
        rule(Cost, f32::MAX, 0.0),
        rule(Displacement, 2.5, 2.0), rule(Displacement, 1.5, 2.0), rule(Displacement, 0.75, 2.0),
        rule(Displacement, 0.0, 2.0), rule(Displacement, -0.75, 2.0), rule(Displacement, -1.5, 2.0),
        rule(Displacement, -2.5, 2.0),
        rule(Displacement, 1.0, 0.5), rule(Displacement, 0.0, 0.5), rule(Displacement, -1.0, 0.5),
        rule(Cost, 3.0, 1.0), rule(Cost, 2.0, 1.0), rule(Cost, 1.0, 1.0), rule(Cost, 0.0, 1.0),
        rule(Cost, -1.0, 1.0),
        rule(Cost, 6.0, WALL), rule(Cost, 5.0, WALL), rule(Cost, 4.0, WALL), rule(Cost, 3.0, WALL),
        rule(Cost, 2.25, WALL), rule(Cost, 1.5, WALL), rule(Cost, 0.75, WALL),
        rule(Cost, 0.0, WALL), rule(Cost, -0.75, WALL), rule(Cost, -1.5, WALL),
        rule(Cost, -2.5, WALL),
        rule(Smallness, 2.0, 0.5), rule(Smallness, 0.0, 0.5), rule(Smallness, -1.0, 0.5),
        rule(Smallness, -2.0, 0.5), rule(Smallness, -3.0, 0.5),
    ]
};
