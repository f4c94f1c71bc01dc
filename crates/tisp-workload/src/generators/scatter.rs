//! Short segments anywhere: every look-up lands in a cold part of the store.

use tisp_core::Parameter;
use tisp_engine::Dice;

use super::{
    Recipe, Workload,
    placement::{Lengths, MAX_SEGMENTS},
};
use crate::settings::count_in;

pub(super) const LONGEST: u64 = 100;

pub(super) const WORKLOAD: Workload = Workload {
    name: "scatter",
    summary: "Segments of length 1 to 100, each placed uniformly; greedy accepts half",
    parameters: &[Parameter { name: "t", help: "Segments in each request. Default 2" }],
    recipe: |spec, requests| {
        let segments = count_in(spec, "t", 1..=MAX_SEGMENTS, 2)?;
        // When a share c of the time is taken, a request fits with a chance near e^(-2ct). So half
        // are accepted over a span of 40.2·n·t². The linear term is fitted, and corrects small t.
        let t = segments as f64;
        Ok(within(requests as f64 * t * (40.2 * t + 9.7), segments))
    },
};

pub(super) fn within(span: f64, segments: u64) -> Recipe {
    let draw = |dice: &mut Dice| dice.up_to(LONGEST);
    Lengths { mean: (1 + LONGEST) as f64 / 2.0, longest: LONGEST, draw }
        .starting_within(span, segments)
}
