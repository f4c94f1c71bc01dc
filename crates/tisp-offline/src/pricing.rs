//! Iterates the relaxation, and derives a bound and a schedule from it.

use std::ops::Range;

use rayon::slice::ParallelSliceMut;

use crate::{
    bracket::{Bracket, add_what_fits},
    budget::Budget,
    certificate::Certificate,
    model::Model,
    relaxation::Relaxation,
};

/// The passes before the first look at the result. Each later stage doubles their total.
const FIRST_PASSES: u64 = 32;
/// The bound cannot count as stalled before this many passes.
const MIN_PASSES_TO_STALL: u64 = 128;
/// The bound has stalled when a stage closes less than this share of the gap.
const STALL_SHARE: f64 = 0.05;
/// What certifying and rounding cost, in passes.
const ROUNDING_PASSES: u64 = 40;
/// A budget of fewer passes than this is used in one stage, so that rounding takes little of it.
const STAGED_PASSES: u64 = 512;
/// Where this many requests fit in one row, fractional shares are rounded in order of start,
/// which leaves few gaps between the requests.
const MANY_CONCURRENT: u64 = 32;
/// The shares that count as fractional.
const FRACTIONAL_SHARES: Range<f64> = 0.1..0.99;

/// Where the relaxation ended.
pub struct Priced {
    pub certificate: Certificate,
    pub prices: Vec<f64>,
    /// The accepted share of each request.
    pub shares: Vec<f64>,
}

/// Narrows `bracket` until it `is_enough`, the bound stalls or the budget is spent.
pub fn price(
    model: &Model,
    bracket: &mut Bracket,
    is_enough: impl Fn(&Bracket) -> bool,
    budget: &mut Budget,
) -> Priced {
    let mut relaxation = Relaxation::new(model);
    let (mut passes, mut previous_bound) = (0, f64::INFINITY);
    let affordable = budget.left() / model.size();
    let first_passes = if affordable < STAGED_PASSES { affordable } else { FIRST_PASSES };
    loop {
        let stage_end = first_passes.max(2 * passes);
        while passes < stage_end && !budget.is_spent() {
            relaxation.pass();
            budget.spend(model.size());
            passes += 1;
        }
        let certificate = Certificate::new(model, relaxation.prices());
        bracket.cap_upper(certificate.bound());
        let shares = relaxation.shares().to_vec();
        let priced = Priced { certificate, prices: relaxation.prices().to_vec(), shares };
        if !is_enough(bracket) {
            bracket.keep_if_better(model, round(model, &priced));
        }
        budget.spend(ROUNDING_PASSES * model.size());

        let bound = priced.certificate.fractional_bound();
        let gap = bound - bracket.lower as f64;
        let has_stalled =
            passes >= MIN_PASSES_TO_STALL && (previous_bound - bound).abs() <= STALL_SHARE * gap;
        if is_enough(bracket) || has_stalled || budget.is_spent() {
            return priced;
        }
        previous_bound = bound;
    }
}

/// Turns the shares into a schedule, by offering the requests one by one: the greatest shares
/// first, and among similar shares those whose value most exceeds their cost.
fn round(model: &Model, Priced { certificate, shares, .. }: &Priced) -> Vec<bool> {
    let largest = |amounts: &[u64]| amounts.iter().copied().max().unwrap_or(1);
    let has_many_concurrent =
        largest(&model.capacities) / largest(&model.demands) >= MANY_CONCURRENT;
    let rank = |request: usize| {
        let (share, value) = (shares[request], model.values[request] as f64);
        if has_many_concurrent && FRACTIONAL_SHARES.contains(&share) {
            let start = f64::from(model.runs_of(request)[0].start);
            return 1.0 + start / model.row_count() as f64;
        }
        let (cost, area) = (value - certificate.margin(request), model.area(request));
        let penalty = if share < FRACTIONAL_SHARES.start { 2.0 } else { 0.0 };
        // The last term is so small that it decides only while there are no prices yet.
        penalty + 1.0 - share + 0.5 * cost / (value + cost) + 1e-6 * area / (area + value)
    };
    // Floats of at least 0 sort in the same order as their bits.
    let mut order: Vec<_> = model.requests().map(|at| (rank(at).to_bits(), at)).collect();
    order.par_sort_unstable();
    let mut schedule = vec![false; order.len()];
    add_what_fits(model, &mut schedule, order.into_iter().map(|(_, request)| request));
    schedule
}
