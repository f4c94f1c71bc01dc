//! The paper's general class, with every doubling of length about as common as any other.

use tisp_core::Parameter;
use tisp_engine::Dice;

use super::{
    Workload,
    placement::{LOAD, Lengths, SEGMENTS},
};
use crate::settings::count_in;

pub(super) const WORKLOAD: Workload = Workload {
    name: "spread",
    summary: "Segments with log-uniform lengths from 1 to delta, placed uniformly",
    parameters: &[
        SEGMENTS,
        LOAD,
        Parameter { name: "delta", help: "The longest length. Default 1000" },
    ],
    recipe: |spec, requests| {
        let longest = count_in(spec, "delta", 1..=1 << 50, 1000)?;
        let log_range = libm::log(longest as f64 + 1.0);
        // Length k has probability ln((k + 1) / k) / ln(Δ + 1), and the sum telescopes.
        let mean = longest as f64 - libm::lgamma(longest as f64 + 1.0) / log_range;
        let draw =
            move |dice: &mut Dice| (libm::exp(dice.fraction() * log_range) as u64).min(longest);
        Lengths { mean, longest, draw }.at_load(spec, requests)
    },
};
