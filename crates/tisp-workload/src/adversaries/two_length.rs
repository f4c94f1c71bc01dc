//! Intervals of two lengths (Theorem 5). The paper omits the proof; docs/adversaries.md has one.

use tisp_core::{Parameter, Spec, SpecError};

use super::{
    Adversary,
    attack::{Attack, Claim},
    stack::{HEIGHT, Stack, read_height},
    tick_setting,
};

pub(super) const ADVERSARY: Adversary = Adversary {
    name: "two-length",
    summary: "A stack of long intervals, then perhaps k stacks of short ones inside it",
    parameters: &[HEIGHT, Parameter { name: "k", help: "Number of short stacks. Default 40" }],
    attack,
};

fn attack(spec: &Spec) -> Result<Attack, SpecError> {
    let short = Stack::smallest(read_height(spec)?);
    let copies = tick_setting(spec, "k", 1, 200, 40)?;
    let long = short.stretched(copies * short.slot_width());

    let (k, c) = (copies as f64, short.most_accepted());
    let claim = Claim::approaching(4.0, (2.0 * k * (1.0 + c) - 1.0) / (k * c * c));
    Ok(Attack::tailored(claim, (short.length, long.length), move |construction| {
        let [common] = long.present(construction, [long.window_in_slot(0, 0)]);
        let long_alone = construction.stop(2);
        for slot in 0..copies {
            short.present(construction, [short.window_in_slot(common.start, slot)]);
        }
        construction.keep_worst(0, &[long_alone, construction.stop(1 + 2 * copies)])
    }))
}
