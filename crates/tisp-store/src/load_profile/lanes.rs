//! Many small load profiles that are searched as one.

use std::array;

use tisp_core::{Segment, Tick};

use super::{Load, Tree};

/// How many profiles a [`LaneProfile`] holds: a cache line of them.
pub const LANES: usize = 32;

/// A load for each lane, from 0 to `i16::MAX`.
pub type Lanes = [i16; LANES];

/// A step is eight times the size of a plain one, so blocks are narrower.
const BLOCK_WIDTH: usize = 16;

impl Load for Lanes {
    const NONE: Self = [0; LANES];

    #[inline]
    fn stack(self, other: Self) -> Self {
        array::from_fn(|lane| self[lane] + other[lane])
    }

    #[inline]
    fn join(self, other: Self) -> Self {
        array::from_fn(|lane| self[lane].max(other[lane]))
    }

    /// It would have to hold in every lane, which is too rare to be worth the test.
    #[inline]
    fn covers(self, _: Self) -> bool {
        false
    }
}

/// The loads of [`LANES`] pools that are offered the same segments, with one search for all.
#[derive(Clone, Debug, Default)]
pub struct LaneProfile {
    tree: Tree<Lanes, BLOCK_WIDTH>,
}

impl LaneProfile {
    /// The highest load of each lane over `segments`.
    pub fn peak(&self, segments: &[Segment]) -> Lanes {
        segments.iter().fold(Lanes::NONE, |peak, &segment| self.tree.peak(segment, peak))
    }

    /// Raises each lane's load over `segments` by its demand.
    pub fn add(&mut self, segments: &[Segment], demands: Lanes) {
        debug_assert!(demands.iter().all(|&demand| demand >= 0));
        if demands != Lanes::NONE {
            segments.iter().for_each(|&segment| self.tree.add(segment, demands));
        }
    }

    /// Frees what lies before `tick`. No later segment may start before it.
    pub fn forget_before(&mut self, tick: Tick) {
        self.tree.forget_before(tick);
    }

    /// The most steps that it has had room for at once.
    pub fn steps(&self) -> usize {
        self.tree.leaves() * BLOCK_WIDTH
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn each_lane_agrees_with_an_array() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let (mut profile, mut loads) = (LaneProfile::default(), [[0; 2000]; LANES]);
        for _ in 0..1000 {
            let start = rng.random_range(0..1700);
            let ticks = start..start + rng.random_range(1..300);
            let segments = [Segment::new(ticks.start as Tick, ticks.end as Tick).unwrap()];
            let peaks = array::from_fn(|lane| *loads[lane][ticks.clone()].iter().max().unwrap());
            assert_eq!(profile.peak(&segments), peaks);
            let demands = array::from_fn(|_| rng.random_range(0..4));
            profile.add(&segments, demands);
            profile.tree.verify();
            for (lane, demand) in loads.iter_mut().zip(demands) {
                lane[ticks.clone()].iter_mut().for_each(|load| *load += demand);
            }
        }
    }
}
