//! The linear relaxation, solved by a first-order method in which a pass is two prefix sums.
//!
//! This is the restarted Halpern primal-dual hybrid gradient method with reflection (Lu and Yang,
//! 2024), with the diagonal steps of Pock and Chambolle (2011). Nothing here is trusted: the prices
//! become a bound only in [`Certificate`](crate::certificate::Certificate).

use crate::model::{Model, Run};

/// Restart once the residual has fallen to this share of what it was after the last restart...
const RESTART_DECAY: f64 = 0.2;
/// ...or the passes since then are this share of all.
const RESTART_AGE: f64 = 0.36;

/// One primal or dual variable.
#[derive(Clone, Copy, Default)]
struct Variable {
    /// The iterate, which may lie outside the variable's bounds.
    position: f64,
    /// The position at the last restart, which the iterate is drawn towards.
    anchor: f64,
    /// The outcome of the last step, which lies within the bounds.
    estimate: f64,
    /// The inverse of its step size, before the balance between the two sides.
    inertia: f64,
}

impl Variable {
    /// Moves by way of `estimate`, and returns the reflection in it.
    #[inline]
    fn step_to(&mut self, estimate: f64, pull: f64, residual: &mut f64) -> f64 {
        let step = estimate - self.position;
        let reflection = estimate + step;
        *residual += step * step * self.inertia;
        self.estimate = estimate;
        self.position = reflection + pull * (self.anchor - reflection);
        reflection
    }
}

/// Anchors `variables` at their estimates, and returns the square of how far the anchors moved.
fn anchor(variables: &mut [Variable]) -> f64 {
    let mut distance = 0.0;
    for variable in variables {
        let step = variable.estimate - variable.anchor;
        distance += step * step * variable.inertia;
        (variable.position, variable.anchor) = (variable.estimate, variable.estimate);
    }
    distance
}

pub struct Relaxation<'a> {
    model: &'a Model,
    /// The accepted share of each request.
    shares: Vec<Variable>,
    /// The price of a unit of demand in each row.
    prices: Vec<Variable>,
    /// For each row, the sum of the prices before it and the change of load at it.
    sums: Vec<(f64, f64)>,
    /// How much further prices move than shares.
    balance: f64,
    passes: u64,
    passes_since_restart: u64,
    first_residual: f64,
}

impl<'a> Relaxation<'a> {
    /// Every request of `model` has a run and a value, and every row a request.
    pub fn new(model: &'a Model) -> Self {
        let at_rest = |inertia| Variable { inertia, ..Variable::default() };
        let area = |request| model.rows_covered(request) as f64 * model.demands[request] as f64;
        let shares: Vec<_> = model.requests().map(area).map(at_rest).collect();
        let loads = model.loads(model.requests());
        let total_area: f64 = shares.iter().map(|share| share.inertia).sum();
        Self {
            model,
            shares,
            prices: loads.into_iter().map(|load| at_rest(load as f64)).collect(),
            sums: vec![(0.0, 0.0); model.row_count() + 1],
            balance: model.total_value() as f64 / total_area,
            passes: 0,
            passes_since_restart: 0,
            first_residual: 0.0,
        }
    }

    pub fn share(&self, request: usize) -> f64 {
        self.shares[request].estimate
    }

    pub fn prices(&self) -> impl Iterator<Item = f64> {
        self.prices.iter().map(|price| price.estimate)
    }

    pub fn pass(&mut self) {
        let pull = 1.0 / (self.passes_since_restart + 2) as f64;
        let residual =
            self.step_shares(pull) * self.balance + self.step_prices(pull) / self.balance;
        if self.passes_since_restart == 0 {
            self.first_residual = residual;
        }
        self.passes += 1;
        self.passes_since_restart += 1;
        if residual <= RESTART_DECAY * RESTART_DECAY * self.first_residual
            || self.passes_since_restart as f64 >= RESTART_AGE * self.passes.max(16) as f64
        {
            self.restart();
        }
    }

    fn step_shares(&mut self, pull: f64) -> f64 {
        let (model, sums) = (self.model, &mut self.sums[..]);
        let mut total = 0.0;
        for (price, sum) in self.prices.iter().zip(&mut sums[1..]) {
            total += price.position;
            *sum = (total, 0.0);
        }
        sums[0] = (0.0, 0.0);
        let mut residual = 0.0;
        for (request, share) in self.shares.iter_mut().enumerate() {
            let (runs, demand) = (model.runs_of(request), model.demands[request] as f64);
            let price_of = |run: &Run| sums[run.end as usize].0 - sums[run.start as usize].0;
            let price: f64 = runs.iter().map(price_of).sum();
            let margin = model.values[request] as f64 - demand * price;
            let moved = share.position + margin / (share.inertia * self.balance);
            let load = demand * share.step_to(moved.clamp(0.0, 1.0), pull, &mut residual);
            for run in runs {
                sums[run.start as usize].1 += load;
                sums[run.end as usize].1 -= load;
            }
        }
        residual
    }

    fn step_prices(&mut self, pull: f64) -> f64 {
        let (mut load, mut residual) = (0.0, 0.0);
        let rows = self.sums.iter().zip(&self.model.capacities);
        for (price, (&(_, change), &capacity)) in self.prices.iter_mut().zip(rows) {
            load += change;
            let moved = price.position + (load - capacity as f64) * self.balance / price.inertia;
            price.step_to(moved.max(0.0), pull, &mut residual);
        }
        residual
    }

    fn restart(&mut self) {
        let wanted = (anchor(&mut self.prices) / anchor(&mut self.shares)).sqrt();
        if wanted.is_normal() {
            let wanted = wanted.clamp(self.balance / 16.0, self.balance * 16.0);
            self.balance = (self.balance * wanted).sqrt();
        }
        self.passes_since_restart = 0;
    }
}
