//! Declines what costs more than a cut-off, which it learns from the requests so far.
//!
//! A request's *cost* is its length times its demand, over its value. Recent requests are summed in
//! *bins* by cost, and every so often Erlang's formula says which cut-off would serve the most
//! value. A request within the cut-off need only fit. A dearer one must also leave capacity free.
//!
//! Each tuning constant gives its *sensitivity*: the greatest change in accepted requests when it
//! is halved or doubled, over the cases that docs/selectors.md lists.

mod erlang;
mod starts;
mod traffic;

use tisp_core::{Objective, Request, Units};

use self::traffic::{BINS, BINS_PER_DOUBLING, RecentTraffic, Sums};
use crate::{Coins, Conditions, Decision, Offer, Selector, SelectorKind};

/// Choosing a cut-off takes a pass over all bins, and one more request teaches less as time goes
/// on. So it is chosen again once the requests have grown by one part in this many.
/// Sensitivity: 4%.
const REQUESTS_PER_GAP: u32 = 8;
/// It is chosen at least this often, to follow traffic that changes. Sensitivity: 4%.
const LONGEST_GAP_REQUESTS: u32 = 512;
/// A dear request does no harm while the pool is far from full. For each doubling of its cost past
/// the cut-off, it must leave this many standard deviations of the load free. Sensitivity: 5%.
const SWINGS_PER_DOUBLING: f64 = 1.25;
/// Round costs would lie on the edges of bins, where a rounding error could put them on either
/// side. Any factor that is not round moves them off.
const OFF_THE_EDGES: f64 = 0.987_654_321;

/// Keeps fading sums from the very smallest numbers, on which arithmetic is slow.
const FADING_FLOOR: f64 = 1e-30;

pub fn kind() -> SelectorKind {
    let summary = "Learns from the requests so far which cost too much, and turns those away";
    SelectorKind::new("adaptive", summary, |setup| Ok(Adaptive::new(setup.conditions)))
}

#[derive(Clone)]
struct Adaptive {
    objective: Objective,
    /// Takes a cost to the user's units, so that no decision depends on the size of a tick.
    cost_unit: f64,
    capacity: u64,
    /// The part of a unit that the user gave beyond `capacity`. No demand can use it, but counting
    /// it keeps decisions the same however many decimal places the demands have.
    capacity_fraction: f64,
    traffic: RecentTraffic,
    /// The last bin whose requests need only fit.
    cutoff: usize,
    /// For each bin further, a request must leave this much more capacity free.
    spare_per_bin: f64,
    /// From this bin on, a request would have to leave the whole capacity free, so it is declined.
    hopeless_bin: usize,
    /// How many requests had come when the cut-off was last chosen.
    requests: u32,
    /// How many lie between that choice and the next, and how many of those are yet to come.
    gap_requests: u32,
    requests_to_go: u32,
}

impl Selector for Adaptive {
    #[inline(always)]
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        let request = offer.request();
        // Processors convert a signed number to a float in one step, and an unsigned one in
        // several.
        let demand = request.demand().cast_signed() as f64;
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
    fn new(conditions: &Conditions) -> Self {
        let Conditions { objective, units, given_capacity, .. } = *conditions;
        let Units { time, demand_places, .. } = units;
        let capacity = conditions.capacity.units();
        let given = given_capacity.and_then(|given| given.to_string().parse::<f64>().ok());
        let exact_capacity =
            given.map_or(capacity as f64, |given| given * power_of_ten(demand_places));
        Self {
            objective,
            cost_unit: OFF_THE_EDGES * power_of_ten(units.value_places(objective))
                / power_of_ten(time.places + demand_places),
            capacity,
            capacity_fraction: (exact_capacity - capacity as f64).clamp(0.0, 1.0),
            traffic: RecentTraffic::default(),
            cutoff: BINS,
            spare_per_bin: 0.0,
            hopeless_bin: BINS,
            requests: 0,
            gap_requests: 1,
            requests_to_go: 1,
        }
    }

    /// The capacity that a request in a `bin` past the cut-off must leave free.
    #[inline(always)]
    fn spare_for(&self, bin: usize) -> u64 {
        let excess = (bin - self.cutoff) as i64 as f64 * self.spare_per_bin;
        ((excess - self.capacity_fraction + 1.0) as i64).cast_unsigned()
    }

    /// Chooses the cut-off again, and when to do so next.
    #[cold]
    fn learn(&mut self, last: &Request<'_>) {
        let capacity = self.capacity as f64 + self.capacity_fraction;
        self.cutoff = self.traffic.choose_cutoff(capacity, self.gap_requests.into(), last);
        // The standard deviation of the load, when the pool is about full.
        let swing = (self.capacity as f64 * self.traffic.mean_demand()).sqrt();
        self.spare_per_bin = SWINGS_PER_DOUBLING * swing / BINS_PER_DOUBLING as f64;
        // The cast rounds down, so one more bin fills the capacity. A second allows for rounding
        // errors.
        let bins_to_fill = (capacity / self.spare_per_bin) as usize;
        self.hopeless_bin = (self.cutoff + 2).saturating_add(bins_to_fill);
        self.requests = self.requests.saturating_add(self.gap_requests);
        self.gap_requests = (self.requests / REQUESTS_PER_GAP).clamp(1, LONGEST_GAP_REQUESTS);
        self.requests_to_go = self.gap_requests;
    }
}

/// `powi` may round differently on another platform, and decisions must not.
fn power_of_ten(exponent: u32) -> f64 {
    (0..exponent).fold(1.0, |product, _| product * 10.0)
}

/// The bin of `cost`, read off the float's exponent and the first three bits of its mantissa. A
/// request that is worth nothing has an infinite cost, and is in the last bin.
#[inline(always)]
fn bin_of(cost: f64) -> usize {
    const SHIFT: u32 = f64::MANTISSA_DIGITS - 1 - BINS_PER_DOUBLING.ilog2();
    const FIRST: u64 = (1_f64.to_bits() >> SHIFT) - BINS as u64 / 2;
    ((cost.to_bits() >> SHIFT).saturating_sub(FIRST) as usize).min(BINS - 1)
}
