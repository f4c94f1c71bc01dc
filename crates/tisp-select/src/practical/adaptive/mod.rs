//! Learns whom to turn away, by simulating many rules on the requests so far.
//!
//! It accepts whatever fits until some rules are clearly ahead of that, and then follows them.

mod gauge;
mod rota;
mod rules;
mod shadows;
mod standings;

use tisp_core::{Objective, Request};

use self::{
    gauge::{Gauge, Reading},
    rota::{Rota, Turn},
    shadows::Shadows,
    standings::{Council, Standings},
};
use crate::{Coins, Decision, Offer, Selector, SelectorKind};

/// What a shift leaves of the standings. With bookings, a refusal pays off many requests later.
const KEPT_AFTER_SHIFT: f32 = 0.875;
/// What a change in the traffic leaves of them.
const KEPT_AFTER_ALARM: f32 = 0.125;
/// A council sits for one request more after each this many, as the standings settle.
const REQUESTS_PER_EXTENSION: u32 = 256;
const LONGEST_TERM_REQUESTS: u32 = 64;

pub fn kind() -> SelectorKind {
    let summary = "Learns from the requests so far which to turn away, and at what load";
    SelectorKind::new("adaptive", summary, |setup| {
        Ok(Adaptive {
            objective: setup.objective(),
            gauge: Gauge::new(setup.capacity()),
            rota: Rota::new(setup.capacity()),
            shadows: Shadows::new(setup.capacity()),
            standings: Standings::default(),
            council: None,
            studied: 0,
            term_left: 0,
        })
    })
}

#[derive(Clone)]
struct Adaptive {
    objective: Objective,
    gauge: Gauge,
    rota: Rota,
    shadows: Shadows,
    standings: Standings,
    /// `None` while accepting whatever fits does as well as anything.
    council: Option<Council>,
    studied: u32,
    term_left: u32,
}

impl Selector for Adaptive {
    #[inline]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let request = offer.request();
        let mut spare = 0.0;
        if self.council.is_some() || self.rota.is_working() {
            let value = self.objective.value(&request) as f32;
            let reading = self.gauge.read(&request, value);
            spare = self.council.map_or(0.0, |council| council.spare(&reading));
            if self.rota.is_working() {
                self.study(&request, &reading, value);
            }
        }
        let fits = offer.fits();
        if let Some(turn) = self.rota.count(request.segments().len(), fits, self.council.is_some())
        {
            self.take_turn(turn);
        }
        Decision::accept_if(fits && (spare == 0.0 || offer.fits_leaving(spare.ceil() as u64)))
    }
}

impl Adaptive {
    #[inline(never)]
    fn study(&mut self, request: &Request<'_>, reading: &Reading, value: f32) {
        let Some(taken) = self.shadows.offer(request, reading) else { return };
        self.standings.record(&taken, value);
        self.studied = self.studied.saturating_add(1);
        self.term_left = self.term_left.checked_sub(1).unwrap_or_else(|| {
            self.council = self.standings.council();
            (self.studied / REQUESTS_PER_EXTENSION).min(LONGEST_TERM_REQUESTS)
        });
    }

    #[cold]
    fn take_turn(&mut self, turn: Turn) {
        self.standings.fade(if turn == Turn::Alarm { KEPT_AFTER_ALARM } else { KEPT_AFTER_SHIFT });
        if turn == Turn::Rest {
            self.shadows.clear();
        }
    }
}
