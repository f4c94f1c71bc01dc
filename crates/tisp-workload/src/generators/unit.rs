//! The paper's class of segments of one length.

use tisp_engine::Dice;

use super::{
    Workload,
    placement::{LOAD, Lengths, SEGMENTS},
};

/// More than a tick, so that two segments can overlap in part.
pub(super) const LENGTH: u64 = 10;

pub(super) const WORKLOAD: Workload = Workload {
    name: "unit",
    summary: "Segments of one length, placed uniformly",
    parameters: &[SEGMENTS, LOAD],
    recipe: |spec, requests| {
        Lengths { mean: LENGTH as f64, longest: LENGTH, draw: |_: &mut Dice| LENGTH }
            .at_load(spec, requests)
    },
};
