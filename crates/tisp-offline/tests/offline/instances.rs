//! Random traces.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Attributes, Batch, Objective, Segment, Tick, merge_overlapping};
use tisp_offline::{Effort, Problem, Solution, check, solve};

pub const OBJECTIVES: [Objective; 3] = [Objective::Count, Objective::Length, Objective::Weight];

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub requests: usize,
    pub segments: usize,
    pub horizon: Tick,
    pub max_length: Tick,
    pub max_weight: u64,
    pub max_demand: u64,
    pub resources: u32,
}

impl Recipe {
    pub fn plain(requests: usize, segments: usize, horizon: Tick) -> Self {
        let (max_length, max_weight) = (100, 1000);
        Self { requests, segments, horizon, max_length, max_weight, max_demand: 1, resources: 1 }
    }

    pub fn draw(self, seed: u64) -> Batch {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut batch = Batch::default();
        for _ in 0..self.requests {
            let segment = |_| {
                let start = rng.random_range(0..self.horizon) - self.horizon / 2;
                Segment::new(start, start + rng.random_range(1..=self.max_length)).unwrap()
            };
            let mut segments: Vec<_> = (0..self.segments).map(segment).collect();
            merge_overlapping(&mut segments);
            let attributes = Attributes {
                arrival: None,
                predicted: None,
                weight: rng.random_range(0..=self.max_weight),
                demand: rng.random_range(1..=self.max_demand),
                resource: rng.random_range(0..self.resources),
            };
            batch.push(&segments, attributes);
        }
        batch
    }
}

/// Solves with the default effort, and has the checker confirm the lower bound.
pub fn checked(problem: Problem<'_>, known: &[&[bool]]) -> Solution {
    let optimum = solve(problem, Effort::Default, known, &Default::default());
    assert_eq!(check(problem, &optimum.schedule, &optimum.seats), Ok(optimum.lower));
    assert!(optimum.lower <= optimum.upper);
    optimum
}
