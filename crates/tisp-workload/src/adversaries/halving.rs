//! Intervals of halving length (Theorem 6): the bounds Ω(n) and Ω(log Δ).

use tisp_core::{Parameter, Tick};

use super::{Adversary, Segments, attack::Attack, random_family::RandomFamily, tick_setting};

pub(super) const ADVERSARY: Adversary = Adversary {
    name: "halving",
    summary: "Each interval is half as long as the last, and by a coin lies inside it or after it",
    parameters: &[Parameter { name: "n", help: "Number of intervals, up to 62. Default 10" }],
    attack: |spec| {
        // Times need n bits, and compressing them would tell the selector what is to come.
        let count = tick_setting(spec, "n", 1, 62, 10)?;
        Ok(Attack::by_coins(
            RandomFamily { requests: count as usize, layout: intervals },
            (1, 1 << (count - 1)),
        ))
    },
};

fn intervals(is_good: &[bool]) -> Vec<Segments> {
    let (mut start, mut length): (Tick, Tick) = (0, 1 << is_good.len());
    let next = |&is_good: &bool| {
        length /= 2;
        let interval = (start, start + length);
        start += if is_good { length } else { 0 };
        vec![interval]
    };
    is_good.iter().map(next).collect()
}
