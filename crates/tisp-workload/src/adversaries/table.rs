//! Table 1 of the paper, with the adversaries and the selector that meet in each cell.

/// A class of inputs for one problem, and its bounds.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// The row of Table 1.
    pub inputs: &'static str,
    /// The column: ISP, 2-ISP or t-ISP.
    pub problem: &'static str,
    /// The lower bound as the table gives it, or as it follows from the column before.
    pub lower: &'static str,
    /// The upper bound, where there is one.
    pub upper: Option<&'static str>,
    /// Where the paper proves the lower and the upper bound. Empty where it has no proof.
    pub sources: [&'static str; 2],
    /// The selector behind the upper bound, or else the nearest of the paper's.
    pub selector: &'static str,
    /// Specs of the adversaries behind the lower bound, growing where the bound does.
    pub adversaries: &'static [&'static str],
}

/// The adversaries of [`TABLE_1`] against which all selectors are shown side by side.
pub const OVERVIEW: &[&str] = &[
    "stack",
    "depth:s=2",
    "two-length",
    "unit-pairs",
    "two-length-pairs",
    "halving:n=10",
    "graph:t=8",
];

const GROWING_DELTA: &[&str] =
    &["halving:n=4", "halving:n=10", "halving:n=20", "halving:n=40", "halving:n=62"];

const fn cell(
    (inputs, problem): (&'static str, &'static str),
    (lower, upper): (&'static str, Option<&'static str>),
    sources: [&'static str; 2],
    selector: &'static str,
    adversaries: &'static [&'static str],
) -> Cell {
    Cell { inputs, problem, lower, upper, sources, selector, adversaries }
}

/// Every filled cell, and then the bounds for deterministic selectors that the text adds.
#[rustfmt::skip]
pub const TABLE_1: &[Cell] = &[
    cell(("general", "ISP"), ("Ω(log Δ)", Some("O(log^(1+ε) Δ)")), ["Thm 6", "§1.2"],
        "classify-zeta", GROWING_DELTA),
    cell(("general, Δ known", "ISP"), ("Ω(log Δ)", Some("O(log Δ)")), ["Thm 6", "§1.2"],
        "classify", GROWING_DELTA),
    cell(("general", "2-ISP"), ("Ω(log Δ)", Some("O(log^(2+ε) Δ)")), ["Thm 6", "Thm 12"],
        "av-zeta", GROWING_DELTA),
    cell(("general, Δ known", "2-ISP"), ("Ω(log Δ)", Some("O(log² Δ)")), ["Thm 6", "Thm 10"],
        "av-groups", GROWING_DELTA),
    cell(("general", "t-ISP"), ("Ω(log Δ), Ω(t)", None), ["Thm 6, 13", ""],
        "av-zeta", &["halving:n=62", "graph:t=32"]),
    cell(("two lengths", "ISP"), ("4", Some("4")), ["Thm 5", "§3.2"],
        "two-length", &["two-length"]),
    cell(("two lengths", "2-ISP"), ("6", Some("16")), ["§4.2", "Thm 8"],
        "av", &["two-length-pairs"]),
    cell(("two lengths", "t-ISP"), ("6, Ω(t)", None), ["§4.2, Thm 13", ""],
        "av", &["two-length-pairs", "graph:t=32"]),
    cell(("unit length", "ISP"), ("2", Some("2")), ["Thm 2", "known"],
        "greedy", &["stack"]),
    cell(("unit length", "2-ISP"), ("3", Some("4")), ["Thm 7", "known"],
        "greedy", &["unit-pairs"]),
    cell(("unit length", "t-ISP"), ("Ω(t)", Some("2t")), ["Thm 13", "§5"],
        "greedy", &["graph:t=4", "graph:t=8", "graph:t=16", "graph:t=32"]),
    cell(("depth 2", "ISP"), ("3/2", Some("3/2")), ["Thm 3", "Thm 4"],
        "rog", &["depth:s=2"]),
    cell(("depth s", "ISP"), ("2 − 1/s", None), ["Thm 3", ""],
        "rog", &["depth:s=3", "depth:s=10"]),
    cell(("deterministic", "ISP"), ("n − 1, Δ + 1", None), ["§3.3", ""],
        "greedy", &["nested:n=10", "nested:n=100", "straddle:delta=4", "straddle:delta=64"]),
    cell(("deterministic, unit length", "t-ISP"), ("2t", Some("2t")), ["", "§5"],
        "greedy", &["straddle:t=4", "straddle:t=16"]),
];
