//! 2-intervals of two lengths. The paper states the bound of 6; docs/adversaries.md proves it.

use tisp_core::{Parameter, Spec, SpecError, Tick};

use super::{
    Adversary,
    attack::{Attack, Claim},
    stack::{HEIGHT, read_height},
    tick_setting,
    unit_pairs::Pairs,
};

pub(super) const ADVERSARY: Adversary = Adversary {
    name: "two-length-pairs",
    summary: "unit-pairs with long segments, then perhaps k short unit-pairs inside it",
    parameters: &[HEIGHT, Parameter { name: "k", help: "Number of short unit-pairs. Default 16" }],
    attack,
};

fn attack(spec: &Spec) -> Result<Attack, SpecError> {
    let short = Pairs::smallest(read_height(spec)?);
    let copies = tick_setting(spec, "k", 3, 200, 16)?;
    let long = Pairs(short.0.stretched(copies * short.width()));

    let from_short = short.guaranteed_ratio() * (1.0 - 0.5 / copies as f64);
    let claim = Claim::approaching(6.0, (3.0 + from_short) / (2.0 * short.0.most_accepted() - 1.0));
    Ok(Attack::tailored(claim, (short.0.length, long.0.length), move |construction| {
        let ([first_stage, second_stage], [left, right]) = long.present(construction, 0);
        let [left_taken, right_taken] = construction.chances_taken([left.start, right.start]);
        let origin = if left_taken >= right_taken { left.start } else { right.start };
        let inside: Tick = (0..copies)
            .map(|copy| short.present_worse_stage(construction, origin + copy * short.width()))
            .sum();
        // Beside the short ones fit I_m of this inner stack, and I_m and J_m of the other.
        construction.keep_worst(0, &[first_stage, second_stage, construction.stop(inside + 3)])
    }))
}
