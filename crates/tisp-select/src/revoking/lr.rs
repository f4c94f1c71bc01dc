//! Replace what is worth much less (Garay, Gopal, Kutten, Mansour and Yung, 1997), or no more in
//! all (Karavasilis, 2025).

use tisp_core::Objective;

use super::replace;
use crate::{Coins, Decision, Held, Offer, ProofCase, Selector, SelectorKind};

pub fn kind() -> SelectorKind {
    let summary = "Replaces requests if the new one is worth over 1.618 times each";
    SelectorKind::new("lr", summary, |setup| Ok(ByGreatest(setup.objective())))
}

pub fn sum_kind() -> SelectorKind {
    let summary = "Replaces requests that together are worth no more than the new one";
    SelectorKind::new("lr-sum", summary, |setup| Ok(BySum(setup.objective())))
}

#[derive(Clone)]
struct ByGreatest(Objective);

impl Selector for ByGreatest {
    const REVOKES: bool = true;

    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let value = u128::from(self.0.value(&offer.request()));
        replace(offer, Held::value, |victim| {
            // The golden ratio is the root of x(x − 1) = 1.
            let lost = u128::from(victim.value());
            value > lost && value * (value - lost) > lost * lost
        })
    }

    fn guarantee(&self, case: &ProofCase<'_>) -> Option<f64> {
        case.is_plain_by(Objective::Length).then(|| 2.0 + 5_f64.sqrt())
    }
}

#[derive(Clone)]
struct BySum(Objective);

impl Selector for BySum {
    const REVOKES: bool = true;

    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let (value, mut lost) = (u128::from(self.0.value(&offer.request())), 0);
        replace(offer, Held::value, |victim| {
            lost += u128::from(victim.value());
            value >= lost
        })
    }
}
