//! The bound of n − 1 for deterministic selectors (Section 3.3).

use tisp_core::{Parameter, Tick};

use super::{
    Adversary,
    attack::{Attack, Claim},
    construction::place_of_least,
    tick_setting,
};

pub(super) const ADVERSARY: Adversary = Adversary {
    name: "nested",
    summary: "Disjoint intervals until one is accepted; all later ones lie inside that one",
    parameters: &[Parameter { name: "n", help: "Number of intervals. Default 20" }],
    attack: |spec| {
        let count = tick_setting(spec, "n", 2, 10_000, 20)?;
        let claim = Claim::if_deterministic((count - 1) as f64);
        Ok(Attack::tailored(claim, (1, count), move |construction| {
            construction.requests.extend((0..count).map(|i| vec![(i * count, (i + 1) * count)]));
            let chances = construction.chances();
            let likeliest = place_of_least(chances.iter().map(|chance| -chance));
            let inside = count - 1 - likeliest as Tick;
            if chances[likeliest] == 0.0 || inside == 0 {
                return count;
            }
            let start = likeliest as Tick * count;
            construction.requests.truncate(likeliest + 1);
            construction.requests.extend((start..start + inside).map(|i| vec![(i, i + 1)]));
            count - 1
        }))
    },
};
