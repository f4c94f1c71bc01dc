//! The linear relaxation, solved by a first-order method in which a pass is two prefix sums.
//!
//! This is the restarted Halpern primal-dual hybrid gradient method with reflection (Lu and Yang,
//! 2024), with the diagonal steps of Pock and Chambolle (2011). Nothing here is trusted: the prices
//! become a bound only in [`Certificate`](crate::certificate::Certificate).

use crate::model::{Model, Run};

/// The method restarts once the residual has fallen to this share of what it was after the last
/// restart.
const RESTART_DECAY: f64 = 0.2;
/// It also restarts once the passes since the last restart are this share of all passes.
const RESTART_AGE: f64 = 0.36;
/// A restart is considered once in this many passes.
const RESTART_PERIOD: u64 = 8;
/// Optimal prices concentrate on a few rows, so they need longer steps than their mean suggests.
const PRICE_STEP_FACTOR: f64 = 6.0;
/// The part of a row's step size that is proportional to its price.
const PRICE_WEIGHTING: f64 = 0.7;

/// The primal or the dual variables, laid out so that a step vectorises.
struct Variables {
    /// The iterate, which may lie outside the bounds.
    positions: Vec<f64>,
    /// The positions at the last restart, which the iterate is drawn towards.
    anchors: Vec<f64>,
    /// The outcome of the last step, which lies within the bounds.
    estimates: Vec<f64>,
    /// The gradient going into a step, and the reflection in the estimate coming out.
    scratch: Vec<f64>,
    step_sizes: Vec<f64>,
    /// Each variable lies between 0 and this.
    ceiling: f64,
}

impl Variables {
    fn new(step_sizes: Vec<f64>, ceiling: f64) -> Self {
        let [positions, anchors, estimates, scratch] = [(); 4].map(|_| vec![0.0; step_sizes.len()]);
        Self { positions, anchors, estimates, scratch, step_sizes, ceiling }
    }

    fn step(&mut self, scale: f64, anchor_weight: f64) {
        let (count, ceiling) = (self.positions.len(), self.ceiling);
        let (anchors, step_sizes) = (&self.anchors[..count], &self.step_sizes[..count]);
        let (estimates, scratch) = (&mut self.estimates[..count], &mut self.scratch[..count]);
        for (at, position) in self.positions.iter_mut().enumerate() {
            estimates[at] = (*position + scratch[at] * step_sizes[at] * scale).clamp(0.0, ceiling);
            scratch[at] = 2.0 * estimates[at] - *position;
            *position = scratch[at] + anchor_weight * (anchors[at] - scratch[at]);
        }
    }

    /// The squared distance of the estimates from `points`, in the norm of the step sizes.
    fn distance(&self, points: &[f64]) -> f64 {
        let steps = self.estimates.iter().zip(points).map(|(estimate, point)| estimate - point);
        steps.zip(&self.step_sizes).map(|(step, size)| step * step / size).sum()
    }

    /// Starts again from the estimates, and returns the squared distance since the last restart.
    fn restart(&mut self) -> f64 {
        let distance = self.distance(&self.anchors);
        self.anchors.copy_from_slice(&self.estimates);
        self.positions.copy_from_slice(&self.estimates);
        distance
    }
}

pub struct Relaxation<'a> {
    model: &'a Model,
    /// The request of each run: one loop over all runs has no branch to mispredict.
    owners: Vec<u32>,
    values: Vec<f64>,
    demands: Vec<f64>,
    capacities: Vec<f64>,
    /// The demand of all requests on each row.
    loads: Vec<f64>,
    /// The accepted share of each request.
    shares: Variables,
    /// The price of a unit of demand in each row.
    prices: Variables,
    /// For each row, the sum of the prices before it, or the change of load at it.
    sums: Vec<f64>,
    /// How much further prices move than shares.
    balance: f64,
    passes: u64,
    passes_since_restart: u64,
    first_residual: f64,
}

impl<'a> Relaxation<'a> {
    /// Every request of `model` has a run and a value, and every row a request.
    pub fn new(model: &'a Model) -> Self {
        let floats = |numbers: &[u64]| numbers.iter().map(|&number| number as f64).collect();
        let once_per_run =
            |request| std::iter::repeat_n(request as u32, model.runs_of(request).len());
        let loads: Vec<_> = model.loads(model.requests()).iter().map(|&load| load as f64).collect();
        let total_load: f64 = loads.iter().sum();
        let load_ratio = total_load / model.capacities.iter().map(|&room| room as f64).sum::<f64>();
        Self {
            model,
            owners: model.requests().flat_map(once_per_run).collect(),
            values: floats(&model.values),
            demands: floats(&model.demands),
            capacities: floats(&model.capacities),
            shares: Variables::new(model.requests().map(|at| 1.0 / model.area(at)).collect(), 1.0),
            prices: Variables::new(loads.iter().map(|load| 1.0 / load).collect(), f64::MAX),
            sums: vec![0.0; model.row_count() + 1],
            balance: PRICE_STEP_FACTOR * load_ratio.sqrt() * model.total_value() as f64
                / total_load,
            loads,
            passes: 0,
            passes_since_restart: 0,
            first_residual: 0.0,
        }
    }

    pub fn shares(&self) -> &[f64] {
        &self.shares.estimates
    }

    pub fn prices(&self) -> &[f64] {
        &self.prices.estimates
    }

    pub fn pass(&mut self) {
        let anchor_weight = 1.0 / (self.passes_since_restart + 2) as f64;
        self.find_margins();
        self.shares.step(1.0 / self.balance, anchor_weight);
        self.find_overloads();
        self.prices.step(self.balance, anchor_weight);
        self.passes += 1;
        self.passes_since_restart += 1;
        if self.passes_since_restart == 1 {
            self.first_residual = self.residual();
        } else if self.passes.is_multiple_of(RESTART_PERIOD)
            && (self.passes_since_restart as f64 >= RESTART_AGE * self.passes as f64
                || self.residual() <= RESTART_DECAY * RESTART_DECAY * self.first_residual)
        {
            self.restart();
        }
    }

    /// The gradient of the shares: each request's value less its cost.
    fn find_margins(&mut self) {
        let (sums, margins) = (&mut self.sums[..], &mut self.shares.scratch[..]);
        let mut total = 0.0;
        sums[0] = total;
        for (sum, price) in sums[1..].iter_mut().zip(&self.prices.positions) {
            total += price;
            *sum = total;
        }
        margins.copy_from_slice(&self.values);
        for (run, &owner) in self.model.runs().iter().zip(&self.owners) {
            let price = sums[run.end as usize] - sums[run.start as usize];
            margins[owner as usize] -= self.demands[owner as usize] * price;
        }
    }

    /// The gradient of the prices: each row's load, at the reflected shares, less its capacity.
    fn find_overloads(&mut self) {
        let changes = &mut self.sums[..];
        changes.fill(0.0);
        for (run, &owner) in self.model.runs().iter().zip(&self.owners) {
            let load = self.demands[owner as usize] * self.shares.scratch[owner as usize];
            changes[run.start as usize] += load;
            changes[run.end as usize] -= load;
        }
        let mut load = 0.0;
        let rows = changes.iter().zip(&self.capacities);
        for (overload, (change, capacity)) in self.prices.scratch.iter_mut().zip(rows) {
            load += change;
            *overload = load - capacity;
        }
    }

    /// The squared length of the last step.
    fn residual(&self) -> f64 {
        self.shares.distance(&self.shares.scratch) * self.balance
            + self.prices.distance(&self.prices.scratch) / self.balance
    }

    /// Also moves the balance towards the ratio of how far prices and shares have really moved.
    fn restart(&mut self) {
        let wanted = (self.prices.restart() / self.shares.restart()).sqrt();
        if wanted.is_normal() {
            let wanted = wanted.clamp(self.balance / 16.0, self.balance * 16.0);
            self.balance = (self.balance * wanted).sqrt();
        }
        self.passes_since_restart = 0;
        self.favour_priced_rows();
    }

    /// Steps are stable for any positive weights on the rows. Weighting them by price lets prices
    /// concentrate on a few rows of a long run at a geometric rate.
    fn favour_priced_rows(&mut self) {
        let mean_price = self.prices().iter().sum::<f64>() / self.model.row_count() as f64;
        if !mean_price.is_normal() {
            return;
        }
        self.sums[0] = 0.0;
        for (row, step_size) in self.prices.step_sizes.iter_mut().enumerate() {
            let weight =
                1.0 - PRICE_WEIGHTING + PRICE_WEIGHTING * self.prices.estimates[row] / mean_price;
            *step_size = weight / self.loads[row];
            self.sums[row + 1] = self.sums[row] + weight;
        }
        for (request, step_size) in self.shares.step_sizes.iter_mut().enumerate() {
            let weight_of = |run: &Run| self.sums[run.end as usize] - self.sums[run.start as usize];
            let weight: f64 = self.model.runs_of(request).iter().map(weight_of).sum();
            *step_size = 1.0 / (weight * self.demands[request]);
        }
    }
}
