//! Unit intervals of bounded depth (Theorem 3).

use tisp_core::Parameter;

use super::{
    Adversary,
    attack::{Attack, Claim},
    construction::Stop,
    stack::Stack,
    tick_setting,
};

pub(super) const ADVERSARY: Adversary = Adversary {
    name: "depth",
    summary: "One unit interval alone, or a stack of depth s, whichever is worse",
    parameters: &[Parameter { name: "s", help: "The most intervals over a point. Default 2" }],
    attack: |spec| {
        let stack = Stack::smallest(tick_setting(spec, "s", 1, 1000, 2)?);
        let ratio = 2.0 - 1.0 / stack.height as f64;
        let claim = Claim::approaching(ratio, ratio);
        Ok(Attack::tailored(claim, (stack.length, stack.length), move |construction| {
            stack.present(construction, [stack.window_in_slot(0, 0)]);
            construction.keep_worst(0, &[Stop::after(1, 1), construction.stop(2)])
        }))
    },
};
