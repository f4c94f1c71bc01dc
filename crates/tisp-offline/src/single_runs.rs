//! A first bracket, from problems of one run for each request, which are solved exactly.

use crate::{
    bracket::{Bracket, accepted, add_what_fits, value_of},
    budget::Budget,
    certificate::Certificate,
    flow, intervals,
    model::Model,
};

/// Narrows `bracket` where demands are equal, and gives prices where values are too. Every request
/// has a run.
pub fn narrow(model: &Model, bracket: &mut Bracket, budget: &mut Budget) -> Option<Certificate> {
    if !model.has_unit_demands() {
        return None;
    }
    // Cutting each request down to its longest run cannot lower the optimum, so that is a bound.
    let mut relaxed = Model::new(model.capacities.clone());
    // Any schedule of the requests that have a single run is valid for the whole model.
    let mut restricted = relaxed.clone();
    let mut origins = Vec::new();
    for request in model.requests() {
        let (value, runs) = (model.values[request], model.runs_of(request));
        relaxed.push(value, 1, runs.iter().copied().max_by_key(|run| run.rows().len()));
        if let &[run] = runs {
            restricted.push(value, 1, [run]);
            origins.push(request);
        }
    }
    let by_flow = || budget.lend(budget.share(1, 2), |loan| flow::solve(&restricted, loan));
    let best_restricted = intervals::solve(&restricted).or_else(by_flow);
    let best_relaxed = intervals::solve(&relaxed);

    if let Some(best_restricted) = best_restricted {
        let mut schedule = vec![false; model.request_count()];
        accepted(&best_restricted).for_each(|at| schedule[origins[at]] = true);
        add_what_fits(model, &mut schedule, best_relaxed.iter().flat_map(|best| accepted(best)));
        bracket.keep_if_better(model, schedule);
    }
    let best_relaxed = best_relaxed?;
    bracket.cap_upper(value_of(model, &best_relaxed));
    let prices = || intervals::prices_of_equal_values(&relaxed, &best_relaxed);
    model.has_equal_values().then(|| Certificate::new(model, &prices()))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::{budget::Deadline, model::Run};

    #[test]
    fn the_prices_of_single_runs_prove_their_optimum() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let deadline = Deadline::new(None, &Default::default());
        for _ in 0..500 {
            let mut model = Model::new((0..30).map(|_| rng.random_range(1..5)).collect());
            for _ in 0..rng.random_range(1..80) {
                let start = rng.random_range(0..30);
                model.push(3, 1, [Run { start, end: rng.random_range(start..30) + 1 }]);
            }
            let mut bracket = Bracket::trivial(&model);
            let certificate = narrow(&model, &mut bracket, &mut Budget::new(0, &deadline));
            assert_eq!([certificate.unwrap().bound(), bracket.upper], [bracket.lower; 2]);
        }
    }
}
