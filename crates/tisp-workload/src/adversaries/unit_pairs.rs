//! 2-intervals of unit segments (Theorem 7).

use tisp_core::Tick;

use super::{
    Adversary,
    attack::{Attack, Claim},
    construction::{Construction, Stop},
    stack::{HEIGHT, Stack, Window, read_height},
};

pub(super) const ADVERSARY: Adversary = Adversary {
    name: "unit-pairs",
    summary: "A stack of unit 2-intervals, then perhaps a stack across each of its two segments",
    parameters: &[HEIGHT],
    attack: |spec| {
        let pairs = Pairs::smallest(read_height(spec)?);
        let claim = Claim::approaching(3.0, pairs.guaranteed_ratio());
        let length = pairs.0.length;
        Ok(Attack::tailored(claim, (length, length), move |construction| {
            pairs.present_worse_stage(construction, 0)
        }))
    },
};

/// Three stacks of 2-intervals. The first stage is the outer stack, which has a common step X in
/// each of its two windows. The second stage adds an inner stack on each X.
#[derive(Clone, Copy)]
pub(super) struct Pairs(pub(super) Stack);

impl Pairs {
    /// The construction whose inner steps are one tick.
    pub(super) fn smallest(height: Tick) -> Self {
        Self(Stack::smallest(height).stretched(height + 1))
    }

    /// Two slots for the outer stack, and one for each inner stack's second segments.
    pub(super) fn width(self) -> Tick {
        4 * self.0.slot_width()
    }

    pub(super) fn guaranteed_ratio(self) -> f64 {
        let c = self.0.most_accepted();
        (1.0 + 2.0 * c) / (c * c)
    }

    /// Presents both stages. Returns where each ends, and the inner stacks' X inside the outer
    /// ones.
    pub(super) fn present(
        self,
        construction: &mut Construction<'_>,
        origin: Tick,
    ) -> ([Stop; 2], [Window; 2]) {
        let slot = |slot| self.0.window_in_slot(origin, slot);
        let [left, right] = self.0.present(construction, [slot(0), slot(1)]);
        let outer_alone = construction.stop(2);
        let [inside_left, _] = self.0.present(construction, [left, slot(2)]);
        let [inside_right, _] = self.0.present(construction, [right, slot(3)]);
        ([outer_alone, construction.stop(4)], [inside_left, inside_right])
    }

    /// Presents one stage or both, whichever has the higher ratio, and returns their optimum.
    pub(super) fn present_worse_stage(
        self,
        construction: &mut Construction<'_>,
        origin: Tick,
    ) -> Tick {
        let first = construction.requests.len();
        let (stops, _) = self.present(construction, origin);
        construction.keep_worst(first, &stops)
    }
}
