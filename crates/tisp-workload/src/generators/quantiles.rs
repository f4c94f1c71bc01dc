//! A measured distribution, given by a few of its quantiles.

use tisp_engine::Dice;

use super::whole;

/// Draws by linear interpolation between quantiles.
pub(super) struct Quantiles {
    /// The value at each thousandth, from the least to the greatest.
    values: Vec<f64>,
}

impl Quantiles {
    /// `knots` are (thousandths, value), from 0 to 1000. The values are scaled to have this mean.
    pub(super) fn with_mean(knots: &[(u32, f64)], mean: f64) -> Self {
        let mut values = vec![knots[0].1];
        for &[(from, low), (to, high)] in knots.array_windows() {
            let slope = (high - low) / f64::from(to - from);
            values.extend((1..=to - from).map(|step| low + slope * f64::from(step)));
        }
        let total: f64 = values.array_windows().map(|[low, high]| (low + high) / 2.0).sum();
        let factor = mean * (values.len() - 1) as f64 / total;
        Self { values: values.iter().map(|value| value * factor).collect() }
    }

    pub(super) fn greatest(&self) -> f64 {
        self.values[self.values.len() - 1]
    }

    /// A value rounded to a whole number, and at least 1.
    #[inline]
    pub(super) fn draw(&self, dice: &mut Dice) -> u64 {
        let step = dice.below(self.values.len() as u64 - 1) as usize;
        let (low, high) = (self.values[step], self.values[step + 1]);
        whole(low + (high - low) * dice.fraction() + 0.5).max(1)
    }
}
