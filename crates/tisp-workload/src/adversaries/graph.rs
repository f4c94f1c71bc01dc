//! The conflicts of `halving` as t-intervals of unit segments (Theorem 13): the bound Ω(t).

use tisp_core::{Parameter, Tick};

use super::{Adversary, Segments, attack::Attack, random_family::RandomFamily, tick_setting};

pub(super) const ADVERSARY: Adversary = Adversary {
    name: "graph",
    summary: "The conflict graph of halving, as t requests of t unit segments",
    parameters: &[Parameter { name: "t", help: "Segments in each request. Default 12" }],
    attack: |spec| {
        let requests = tick_setting(spec, "t", 1, 256, 12)? as usize;
        Ok(Attack::by_coins(RandomFamily { requests, layout: vertices }, (1, 1)))
    },
};

/// Vertex i owns the ticks of row i, and takes tick i of the row of each earlier neighbour.
fn vertices(is_good: &[bool]) -> Vec<Segments> {
    let count = is_good.len();
    let segment = |vertex: usize, other: usize| {
        let meets_earlier = other < vertex && !is_good[other];
        let tick = if meets_earlier { count * other + vertex } else { count * vertex + other };
        (tick as Tick, tick as Tick + 1)
    };
    let request = |vertex| {
        let mut segments: Segments = (0..count).map(|other| segment(vertex, other)).collect();
        segments.sort_unstable();
        segments
    };
    (0..count).map(request).collect()
}
