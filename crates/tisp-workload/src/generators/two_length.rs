//! The paper's class of short and long segments.

use tisp_core::Parameter;
use tisp_engine::Dice;

use super::{
    Workload,
    placement::{LOAD, Lengths, SEGMENTS},
    unit::LENGTH as SHORT,
};
use crate::settings::{count_in, number_in};

pub(super) const WORKLOAD: Workload = Workload {
    name: "two-length",
    summary: "Segments of two lengths, placed uniformly",
    parameters: &[
        SEGMENTS,
        LOAD,
        Parameter { name: "delta", help: "Long length over short length. Default 32" },
        Parameter { name: "share", help: "Share of segments that are long. Default 0.5" },
    ],
    recipe: |spec, requests| {
        let long = SHORT * count_in(spec, "delta", 1..=1 << 50, 32)?;
        let share = number_in(spec, "share", 0.0..=1.0, 0.5)?;
        let mean = share * long as f64 + (1.0 - share) * SHORT as f64;
        let draw = move |dice: &mut Dice| if dice.fraction() <= share { long } else { SHORT };
        Lengths { mean, longest: long, draw }.at_load(spec, requests)
    },
};
