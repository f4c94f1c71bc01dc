//! Declines what costs more than a cut-off, which it learns from the requests so far.
//!
//! A request's *cost* is its length times its demand, over its value.

mod erlang;
mod timeline;
mod traffic;

use tisp_core::{Objective, Request, Units};

use self::traffic::{BINS, BINS_PER_DOUBLING, Sums, Traffic};
use crate::{Coins, Decision, Offer, Selector, SelectorKind};

/// The cut-off is chosen again once the requests so far have grown by one part in this many.
const REQUESTS_PER_GAP: u32 = 8;
const LONGEST_GAP_REQUESTS: u32 = 512;
/// For each doubling of its cost past the cut-off, a request must leave this many swings of the load free.
const SWINGS_PER_DOUBLING: f64 = 1.25;
/// Moves round costs off the edges of the bins, where rounding could put them on either side.
const OFF_THE_EDGES: f64 = 0.987_654_321;

pub fn kind() -> SelectorKind {
    let summary = "Learns from the requests so far which cost too much, and turns those away";
    SelectorKind::new("adaptive", summary, |setup| {
        let Units { time, demand_places, .. } = setup.conditions.units;
        let value_places = setup.conditions.units.value_places(setup.objective());
        let per_unit = |places: u32| (0..places).fold(1.0, |product, _| product * 10.0);
        let given =
            setup.conditions.given_capacity.and_then(|given| given.to_string().parse::<f64>().ok());
        let capacity =
            given.map_or(setup.capacity() as f64, |given| given * per_unit(demand_places));
        Ok(Adaptive {
            objective: setup.objective(),
            cost_unit: OFF_THE_EDGES * per_unit(value_places)
                / per_unit(time.places + demand_places),
            capacity: setup.capacity(),
            capacity_fraction: (capacity - setup.capacity() as f64).clamp(0.0, 1.0),
            traffic: Traffic::default(),
            cutoff: BINS,
            spare_per_bin: 0.0,
            hopeless_bin: BINS,
            requests: 0,
            gap_requests: 1,
            requests_to_go: 1,
        })
    })
}

#[derive(Clone)]
struct Adaptive {
    objective: Objective,
    /// Takes a cost to the user's units, so that no decision depends on the size of a tick.
    cost_unit: f64,
    capacity: u64,
    /// What the user gave beyond that, which no demand can use.
    capacity_fraction: f64,
    traffic: Traffic,
    /// The last bin whose requests need only fit.
    cutoff: usize,
    /// For each bin further, a request must leave this much more capacity free.
    spare_per_bin: f64,
    /// From this bin on, that is all of it.
    hopeless_bin: usize,
    requests: u32,
    gap_requests: u32,
    requests_to_go: u32,
}

impl Selector for Adaptive {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let request = offer.request();
        let demand = request.demand().cast_signed() as f64;
        // A signed number converts in one step.
        let work = request.length().min(i64::MAX as u64).cast_signed() as f64 * demand;
        let value = self.objective.value(&request) as f64;
        let bin = bin_of(work * self.cost_unit / value);
        let sums = Sums { requests: 1.0, value, work, demand };
        self.traffic.record(bin, &request, sums);
        self.requests_to_go -= 1;
        if self.requests_to_go == 0 {
            self.learn(&request);
        }

        if bin >= self.hopeless_bin {
            return Decision::Decline;
        }
        let fits = offer.fits_leaving(if bin > self.cutoff { self.spare_for(bin) } else { 0 });
        if bin <= self.cutoff {
            self.traffic.record_attempt(sums, fits);
        }
        Decision::accept_if(fits)
    }
}

impl Adaptive {
    /// The capacity that a request in a `bin` past the cut-off must leave free.
    #[inline(always)]
    fn spare_for(&self, bin: usize) -> u64 {
        let excess = (bin - self.cutoff) as i64 as f64 * self.spare_per_bin;
        ((excess - self.capacity_fraction + 1.0) as i64).cast_unsigned()
    }

    #[cold]
    fn learn(&mut self, last: &Request<'_>) {
        let capacity = self.capacity as f64 + self.capacity_fraction;
        self.cutoff = self.traffic.choose_cutoff(capacity, self.gap_requests.into(), last);
        // The load of a full pool swings by about this much.
        let swing = (self.capacity as f64 * self.traffic.mean_demand()).sqrt();
        self.spare_per_bin = SWINGS_PER_DOUBLING * swing / BINS_PER_DOUBLING as f64;
        // One bin more makes sure, whichever way it is rounded.
        let bins_to_fill = (capacity / self.spare_per_bin) as usize;
        self.hopeless_bin = (self.cutoff + 2).saturating_add(bins_to_fill);
        self.requests = self.requests.saturating_add(self.gap_requests);
        self.gap_requests = (self.requests / REQUESTS_PER_GAP).clamp(1, LONGEST_GAP_REQUESTS);
        self.requests_to_go = self.gap_requests;
    }
}

/// The exponent of `cost` and its first three bits. What is worth nothing is in the last bin.
#[inline(always)]
fn bin_of(cost: f64) -> usize {
    const SHIFT: u32 = f64::MANTISSA_DIGITS - 1 - BINS_PER_DOUBLING.ilog2();
    const FIRST: u64 = (1_f64.to_bits() >> SHIFT) - BINS as u64 / 2;
    ((cost.to_bits() >> SHIFT).saturating_sub(FIRST) as usize).min(BINS - 1)
}
