//! The part of an overloaded model that is worth the effort: requests that cost not far more than
//! they are worth.
//!
//! A pass over it is many times quicker. Its schedules are valid for the whole model, and so are
//! its prices, whose bound is hardly higher there while few other requests are worth their cost.

use crate::{
    bracket::{Bracket, accepted},
    budget::Budget,
    certificate::Certificate,
    model::Model,
    pricing::{Priced, price},
    rows::tighten_with_rows,
};

/// The first prices are rough, so a request is listed if its cost exceeds its value by no more than
/// this many times the value.
const FIRST_EXCESS: f64 = 1.5;
/// The prices of that list are better, and add the requests that are within this smaller excess.
const SECOND_EXCESS: f64 = 0.5;
/// A list of a greater share of the requests saves too little.
const MAX_LISTED_SHARE: f64 = 0.6;
/// What making a list and certifying its prices cost, in passes over the whole model.
const LISTING_PASSES: u64 = 20;

/// Spends `budget` on a shortlist and returns true, unless `rough` prices leave too many requests
/// for one. `search` narrows the bracket of the final list.
pub fn narrow(
    model: &Model,
    rough: &Certificate,
    bracket: &mut Bracket,
    budget: &mut Budget,
    search: &dyn Fn(&Model, &mut Bracket, &mut Budget) -> Priced,
) -> bool {
    let is_near = |prices: &Certificate, excess: f64, request: usize| {
        -prices.margin(request) <= excess * model.values[request] as f64
    };
    let mut is_listed = bracket.schedule.clone();
    model.requests().for_each(|at| is_listed[at] |= is_near(rough, FIRST_EXCESS, at));
    if accepted(&is_listed).count() as f64 > MAX_LISTED_SHARE * model.request_count() as f64 {
        return false;
    }
    let Some(first) = Shortlist::of(model, &is_listed) else { return false };
    let only_price = |model: &Model, bracket: &mut Bracket, budget: &mut Budget| {
        budget.lend(budget.share(1, 4), |loan| price(model, bracket, Bracket::is_exact, loan))
    };
    let better = first.narrow(bracket, budget, &only_price);
    drop(first);
    model.requests().for_each(|at| is_listed[at] |= is_near(&better, SECOND_EXCESS, at));
    if let Some(second) = Shortlist::of(model, &is_listed).filter(|_| !bracket.is_exact()) {
        second.narrow(bracket, budget, search);
    }
    true
}

struct Shortlist<'a> {
    whole: &'a Model,
    model: Model,
    /// The number that each request and each row has in the whole model.
    origins: Vec<u32>,
    rows: Vec<u32>,
    /// The listed requests that are in no other's way.
    free: Vec<u32>,
}

impl<'a> Shortlist<'a> {
    /// `None` if all that are listed fit together.
    fn of(whole: &'a Model, is_listed: &[bool]) -> Option<Self> {
        let listed: Vec<_> = accepted(is_listed).map(|request| request as u32).collect();
        let (mut model, rows) = tighten_with_rows(whole, &listed, &whole.capacities);
        let (mut origins, mut free) = (Vec::new(), Vec::new());
        for (at, &request) in listed.iter().enumerate() {
            if model.runs_of(at).is_empty() {
                free.push(request);
            } else {
                origins.push(request);
            }
        }
        model.drop_requests_without_runs();
        (!origins.is_empty()).then_some(Self { whole, model, origins, rows, free })
    }

    /// Narrows the `bracket` of the whole model by a `search` of this one, and gives its prices.
    fn narrow(
        &self,
        bracket: &mut Bracket,
        budget: &mut Budget,
        search: &dyn Fn(&Model, &mut Bracket, &mut Budget) -> Priced,
    ) -> Certificate {
        budget.spend(LISTING_PASSES * self.whole.size());
        let mut of_list = Bracket::trivial(&self.model);
        let known = self.origins.iter().map(|&request| bracket.schedule[request as usize]);
        of_list.keep_if_better(&self.model, known.collect());
        let priced = search(&self.model, &mut of_list, budget);

        let mut schedule = vec![false; self.whole.request_count()];
        let requests = accepted(&of_list.schedule).map(|at| &self.origins[at]).chain(&self.free);
        requests.for_each(|&request| schedule[request as usize] = true);
        bracket.keep_if_better(self.whole, schedule);
        let mut prices = vec![0.0; self.whole.row_count()];
        self.rows.iter().zip(priced.prices).for_each(|(&row, price)| prices[row as usize] = price);
        let certificate = Certificate::new(self.whole, &prices);
        bracket.cap_upper(certificate.bound());
        certificate
    }
}
