//! Learns whom to turn away, by simulating many rules on the requests so far.
//!
//! It accepts whatever fits until some rules are clearly ahead of that, and then follows them.

mod duty_cycle;
mod means;
mod rules;
mod scores;
mod shadows;

use tisp_core::{Objective, Request};

use self::{
    duty_cycle::{DutyCycle, PeriodEnd},
    means::{Reading, RunningMeans},
    scores::{Ensemble, Scores},
    shadows::Shadows,
};
use crate::{Coins, Decision, Offer, Selector, SelectorKind};

/// What a period leaves of the scores. With bookings, a refusal pays off many requests later.
const KEPT_AFTER_PERIOD: f32 = 0.875;
/// What a change in the traffic leaves of them.
const KEPT_AFTER_ALARM: f32 = 0.125;
/// The best rules are chosen less often as their scores settle: the gap grows after this many.
const REQUESTS_PER_LONGER_GAP: u32 = 256;
const LONGEST_GAP_REQUESTS: u32 = 64;

pub fn kind() -> SelectorKind {
    let summary = "Learns from the requests so far which to turn away, and at what load";
    SelectorKind::new("adaptive", summary, |setup| {
        Ok(Adaptive {
            objective: setup.objective(),
            means: RunningMeans::new(setup.capacity()),
            duty_cycle: DutyCycle::new(setup.capacity()),
            shadows: Shadows::new(setup.capacity()),
            scores: Scores::default(),
            ensemble: None,
            simulated: 0,
            requests_until_choice: 0,
        })
    })
}

#[derive(Clone)]
struct Adaptive {
    objective: Objective,
    means: RunningMeans,
    duty_cycle: DutyCycle,
    shadows: Shadows,
    scores: Scores,
    /// `None` while accepting whatever fits does as well as anything.
    ensemble: Option<Ensemble>,
    simulated: u32,
    requests_until_choice: u32,
}

impl Selector for Adaptive {
    #[inline]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let request = offer.request();
        let mut spare = 0.0;
        if self.ensemble.is_some() || self.duty_cycle.is_working() {
            let value = self.objective.value(&request) as f32;
            let reading = self.means.read(&request, value);
            spare = self.ensemble.map_or(0.0, |ensemble| ensemble.spare(&reading));
            if self.duty_cycle.is_working() {
                self.simulate(&request, &reading, value);
            }
        }
        let fits = offer.fits();
        if let Some(turn) =
            self.duty_cycle.count(request.segments().len(), fits, self.ensemble.is_some())
        {
            self.end_period(turn);
        }
        Decision::accept_if(fits && (spare == 0.0 || offer.fits_leaving(spare.ceil() as u64)))
    }
}

impl Adaptive {
    #[inline(never)]
    fn simulate(&mut self, request: &Request<'_>, reading: &Reading, value: f32) {
        let Some(taken) = self.shadows.offer(request, reading) else { return };
        self.scores.record(&taken, value);
        self.simulated = self.simulated.saturating_add(1);
        self.requests_until_choice =
            self.requests_until_choice.checked_sub(1).unwrap_or_else(|| {
                self.ensemble = self.scores.ensemble();
                (self.simulated / REQUESTS_PER_LONGER_GAP).min(LONGEST_GAP_REQUESTS)
            });
    }

    #[cold]
    fn end_period(&mut self, turn: PeriodEnd) {
        self.scores.fade(if turn == PeriodEnd::TrafficChanged {
            KEPT_AFTER_ALARM
        } else {
            KEPT_AFTER_PERIOD
        });
        if turn == PeriodEnd::Rest {
            self.shadows.clear();
        }
    }
}
