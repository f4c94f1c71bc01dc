//! Trunk reservation: the last units are kept for short and valuable requests.

use tisp_core::{Decimal, SpecError};

use super::length_limit::LengthLimit;
use crate::{Coins, Decision, Offer, Selector, SelectorKind, Setup};

/// The default reserve. It is taken from the capacity as the user gave it, so that the same
/// requests get the other nine tenths however many decimal places their demands have.
fn tenth_of_capacity(setup: &Setup<'_>) -> u64 {
    let open = setup.conditions.given_capacity.and_then(|given| {
        given.checked_mul(Decimal::new(9, 1))?.floor_to_fixed(setup.conditions.units.demand_places)
    });
    open.map_or(setup.capacity().div_ceil(10), |open| setup.capacity().saturating_sub(open as u64))
}

pub fn kind() -> SelectorKind {
    SelectorKind::new("reserve", "Keeps the last units from long or low-value requests", build)
        .parameter("r", "The units kept. Default: a tenth of the capacity")
        .parameter(
            "long",
            "A greater total length is long. Default: twice the mean so far, or none with `low`",
        )
        .parameter("low", "A smaller weight is of low value. Default 0")
}

fn build(setup: &mut Setup<'_>) -> Result<Reserve, SpecError> {
    let reserved = setup.demand("r", Some(tenth_of_capacity(setup)))?;
    let long = match (setup.spec.text("long"), setup.spec.text("low")) {
        (None, Some(_)) => LengthLimit::Fixed(u64::MAX),
        _ => LengthLimit::from_setup(setup, "long")?,
    };
    let low = setup.fixed_point("low", setup.conditions.units.weight_places, Some(0))?;
    Ok(Reserve { reserved, long, low })
}

#[derive(Clone)]
struct Reserve {
    reserved: u64,
    long: LengthLimit,
    low: u64,
}

impl Selector for Reserve {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let request = offer.request();
        let length = request.length();
        self.long.record(length);
        let is_limited = self.long.is_exceeded_by(length) || request.weight() < self.low;
        Decision::accept_if(!is_limited || offer.fits_leaving(self.reserved))
    }
}
