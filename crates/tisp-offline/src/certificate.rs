//! Turns prices into a bound, in exact integer arithmetic.
//!
//! Each row has a *price* for a unit of demand. A request's *cost* is its demand at the prices of
//! its rows, and its *margin* is its value less that cost.
//!
//! At any prices of at least 0, no schedule is worth more than the price of all capacity plus the
//! margins of the requests that are worth more than their cost. So the prices can be rounded to
//! fixed point first: that may weaken the bound, but cannot make it wrong.

use crate::{
    kernel::Ruling,
    model::{Model, Run},
};

/// The total value is scaled to this many bits, which leaves room to add a few such numbers.
const SCALED_BITS: u32 = 120;

pub struct Certificate {
    /// The number of fractional bits in the other fields.
    shift: u32,
    bound: i128,
    /// What a unit of capacity in every row costs: the sum of the prices.
    unit_price: i128,
    /// Each request's value less its cost.
    margins: Vec<i128>,
}

impl Certificate {
    /// `model` has some value, and no row of capacity 0.
    pub fn new(model: &Model, prices: &[f64]) -> Self {
        let shift = SCALED_BITS - model.total_value().ilog2();
        let scale = (1u128 << shift) as f64;
        // Prices are cut off where all capacity would cost more than all requests are worth.
        let ceiling = (model.total_value() << shift).cast_signed();
        let mut bound = 0;
        let mut sums = Vec::with_capacity(model.row_count() + 1);
        sums.push(0);
        for (row, (price, &capacity)) in prices.iter().zip(&model.capacities).enumerate() {
            let price = ((price * scale) as i128).max(0);
            let cost = price.saturating_mul(capacity.into());
            let (price, cost) = if cost <= ceiling - bound { (price, cost) } else { (0, 0) };
            bound += cost;
            sums.push(sums[row] + price);
        }
        let margin = |request| {
            let price_of = |run: &Run| sums[run.end as usize] - sums[run.start as usize];
            let price: i128 = model.runs_of(request).iter().map(price_of).sum();
            let cost = price.saturating_mul(model.demands[request].into()).min(ceiling);
            (i128::from(model.values[request]) << shift) - cost
        };
        let margins: Vec<_> = model.requests().map(margin).collect();
        bound += margins.iter().filter(|&&margin| margin > 0).sum::<i128>();
        Self { shift, bound, unit_price: sums[sums.len() - 1], margins }
    }

    /// No schedule is worth more.
    pub fn bound(&self) -> u128 {
        (self.bound >> self.shift).cast_unsigned()
    }

    /// The bound if every row had `units` less capacity. No row may have fewer than `units`.
    pub fn bound_with_less(&self, units: u64) -> u128 {
        ((self.bound - self.unit_price * i128::from(units)) >> self.shift).cast_unsigned()
    }

    /// The bound before it is rounded down.
    pub fn fractional_bound(&self) -> f64 {
        self.unscale(self.bound)
    }

    pub fn margin(&self, request: usize) -> f64 {
        self.unscale(self.margins[request])
    }

    fn unscale(&self, scaled: i128) -> f64 {
        scaled as f64 / (1u128 << self.shift) as f64
    }

    /// What every schedule that is worth more than `value` does with `request`.
    pub fn ruling(&self, request: usize, value: u128) -> Ruling {
        let margin = self.margins[request];
        if (self.bound - margin.abs()) >> self.shift > value.cast_signed() {
            Ruling::Open
        } else if margin > 0 {
            Ruling::Accept
        } else {
            Ruling::Decline
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_extreme_price_gives_a_bound_below_the_optimum() {
        let mut model = Model::new(vec![1 << 53, 1 << 53]);
        model.push(u64::MAX, 1 << 53, [Run { start: 0, end: 2 }]);
        model.push(u64::MAX - 1, 1 << 52, [Run { start: 0, end: 1 }]);
        model.push(3, 1, [Run { start: 1, end: 2 }]);
        let extreme = [f64::NAN, f64::INFINITY, -1.0, 0.0, 1e-300, 2047.9999, 2048.0, 4096.0, 1e30];
        for prices in extreme.into_iter().flat_map(|first| extreme.map(|second| [first, second])) {
            let bound = Certificate::new(&model, &prices).bound();
            assert!(bound >= u128::from(u64::MAX) + 2, "{prices:?}");
        }
    }
}
