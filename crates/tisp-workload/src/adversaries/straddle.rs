//! The bounds of Δ + 1 and 2t for deterministic selectors.

use tisp_core::{Parameter, Spec, SpecError, Tick};

use super::{
    Adversary,
    attack::{Attack, Claim},
    tick_setting,
};

/// Two ticks, so that a segment can begin halfway through a unit interval.
const UNIT: Tick = 2;

pub(super) const ADVERSARY: Adversary = Adversary {
    name: "straddle",
    summary: "One request of t segments of length delta, then delta + 1 unit intervals across each",
    parameters: &[
        Parameter { name: "delta", help: "Length in units. Default 16, or 1 if t is given" },
        Parameter { name: "t", help: "Segments in the first request. Default 1" },
    ],
    attack,
};

fn attack(spec: &Spec) -> Result<Attack, SpecError> {
    let segments = tick_setting(spec, "t", 1, 256, 1)?;
    let delta =
        tick_setting(spec, "delta", 1, 1024, if spec.text("t").is_some() { 1 } else { 16 })?;
    let units = segments * (delta + 1);
    let claim = Claim::if_deterministic(units as f64);
    Ok(Attack::tailored(claim, (UNIT, delta * UNIT), move |construction| {
        let starts = (0..segments).map(|segment| segment * (delta + 1) * UNIT + 1);
        construction.requests.push(starts.map(|start| (start, start + delta * UNIT)).collect());
        let first_alone = construction.stop(1);
        construction.requests.extend((0..units).map(|i| vec![(i * UNIT, (i + 1) * UNIT)]));
        construction.keep_worst(0, &[first_alone, construction.stop(units)])
    }))
}
