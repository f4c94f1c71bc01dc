//! Replace for a multiple of the value, or on a prediction (Karavasilis, 2025).

use tisp_core::Objective;

use crate::{Coins, Decision, Offer, ProofCase, Selector, SelectorKind, revoking::replace};

/// The factors are exact, in millionths.
const PLACES: u32 = 6;
const ONE: u64 = 10_u64.pow(PLACES);

pub fn kind() -> SelectorKind {
    let summary = "Replaces what is worth much less, or what was not predicted by what is";
    SelectorKind::new("revoke-proportional", summary, |setup| {
        setup.require_predicted_bits()?;
        Ok(RevokeProportional {
            objective: setup.objective(),
            lambda: setup.fixed_point("lambda", PLACES, Some(4 * ONE))?,
            rho: setup.fixed_point("rho", PLACES, Some(ONE))?,
        })
    })
    .parameter("lambda", "Any request replaces others if worth this many times as much. Default: 4")
    .parameter("rho", "The same for one with bit 1, if none of the others has it. Default: 1")
}

#[derive(Clone)]
struct RevokeProportional {
    objective: Objective,
    lambda: u64,
    rho: u64,
}

impl Selector for RevokeProportional {
    const REVOKES: bool = true;
    const TAKES_PREDICTIONS: bool = true;

    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let request = offer.request();
        let value = u128::from(self.objective.value(&request)) * u128::from(ONE);
        let (mut lost, mut is_favoured) = (0_u128, request.predicted());
        replace(
            offer,
            |held| (held.predicted(), held.value()),
            |victim| {
                lost += u128::from(victim.value());
                is_favoured &= !victim.predicted();
                let is_worth = |factor: u64| value >= lost.saturating_mul(factor.into());
                is_worth(self.lambda) || is_favoured && is_worth(self.rho)
            },
        )
    }

    fn guarantee(&self, case: &ProofCase<'_>) -> Option<f64> {
        let lambda = self.lambda as f64 / ONE as f64;
        let factor = if case.errors.bits_are_right { 3.0 } else { 4.0 * lambda + 2.0 };
        let applies = case.is_plain_by(Objective::Length) && self.rho == ONE && self.lambda > ONE;
        applies.then(|| factor * lambda / (lambda - 1.0))
    }
}
