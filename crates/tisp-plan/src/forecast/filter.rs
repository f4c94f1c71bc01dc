//! One model of a daily series, fitted by a Kalman filter.
//!
//! A day's figure is a level that wanders, plus a slope, plus an effect of its weekday, plus noise.
//! The figures are logarithms, so a size of 0.1 is about 10%.

use std::array::from_fn;

/// The level, the slope, and the effect of each weekday from Monday.
const TERMS: usize = 9;
const LEVEL: usize = 0;
const SLOPE: usize = 1;
const MONDAY: usize = 2;
/// So wide that the series alone decides the level.
const LEVEL_DEVIATION: f64 = 3.0;

type Terms = [f64; TERMS];

/// A day's number, and its figure.
pub type Point = (i64, f64);

/// How large each part of the model is taken to be, as a standard deviation.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub noise: f64,
    /// Of the level's change in a day.
    pub wander: f64,
    /// For each day.
    pub slope: f64,
    /// What the slope lies around. The other parts lie around 0.
    pub mean_slope: f64,
    /// Of what Saturday and Sunday share.
    pub weekend: f64,
    /// Of what each weekday has to itself.
    pub weekday: f64,
}

/// What a series says of the terms on its last day.
pub struct Fit {
    pub sizes: Sizes,
    pub log_likelihood: f64,
    last_day: i64,
    mean: Terms,
    covariance: [Terms; TERMS],
    updates: Vec<Update>,
}

/// What the filter learnt from one day.
struct Update {
    weights: Terms,
    /// The covariance of each term with the day's figure.
    pull: Terms,
    surprise: f64,
    variance: f64,
}

/// One value for each term, which a future goes on from.
pub struct Course {
    terms: Terms,
    last_day: i64,
}

/// 0 for Monday. 1970 began on a Thursday.
fn weekday(day: i64) -> usize {
    (day + 3).rem_euclid(7) as usize
}

pub fn is_weekend(day: i64) -> bool {
    weekday(day) >= 5
}

impl Fit {
    /// `series` is in order, and not empty.
    pub fn of(series: &[Point], sizes: Sizes) -> Self {
        let (mut previous, first_figure) = series[0];
        let mut fit = Self {
            sizes,
            log_likelihood: 0.0,
            last_day: series[series.len() - 1].0,
            mean: from_fn(|term| match term {
                LEVEL => first_figure,
                SLOPE => sizes.mean_slope,
                _ => 0.0,
            }),
            covariance: from_fn(|row| from_fn(|column| sizes.covariance(row, column))),
            updates: Vec::with_capacity(series.len()),
        };
        for &(day, figure) in series {
            fit.covariance[LEVEL][LEVEL] += sizes.wander.powi(2) * (day - previous) as f64;
            fit.learn(day, figure);
            previous = day;
        }
        fit
    }

    fn learn(&mut self, day: i64, figure: f64) {
        let weights = weights(day, self.last_day);
        let pull = self.covariance.map(|row| dot(&row, &weights));
        let variance = dot(&pull, &weights) + self.sizes.noise.powi(2);
        let surprise = figure - dot(&self.mean, &weights);
        for (term, row) in self.covariance.iter_mut().enumerate() {
            let gain = pull[term] / variance;
            self.mean[term] += gain * surprise;
            *row = from_fn(|column| row[column] - gain * pull[column]);
        }
        self.log_likelihood -= (variance.ln() + surprise.powi(2) / variance) / 2.0;
        self.updates.push(Update { weights, pull, surprise, variance });
    }

    /// The mean of the slope, and its variance.
    pub fn slope(&self) -> (f64, f64) {
        (self.mean[SLOPE], self.covariance[SLOPE][SLOPE])
    }

    /// The noise of each day in the light of the whole series, scaled to a standard deviation of 1.
    /// This is the disturbance smoother, which walks back through the updates.
    pub fn residuals(&self) -> Vec<f64> {
        let mut later = [0.0; TERMS];
        let mut residuals = Vec::with_capacity(self.updates.len());
        for Update { weights, pull, surprise, variance } in self.updates.iter().rev() {
            let residual = (surprise - dot(pull, &later)) / variance;
            later = from_fn(|term| later[term] + weights[term] * residual);
            residuals.push(residual);
        }
        let mean_square = residuals.iter().map(|it| it * it).sum::<f64>() / residuals.len() as f64;
        residuals.iter().rev().map(|it| it / mean_square.sqrt().max(1e-6)).collect()
    }

    /// Draws the terms. `normal` gives standard normal numbers.
    pub fn draw(&self, mut normal: impl FnMut() -> f64) -> Course {
        // Each term is drawn in turn, and the others are then updated as if it had been seen.
        let (mut terms, mut covariance) = (self.mean, self.covariance);
        for drawn in 0..TERMS {
            let (pull, variance) = (covariance[drawn], covariance[drawn][drawn]);
            if variance > 1e-14 {
                let change = normal() * variance.sqrt();
                for (term, row) in covariance.iter_mut().enumerate() {
                    terms[term] += pull[term] / variance * change;
                    *row = from_fn(|column| row[column] - pull[term] / variance * pull[column]);
                }
            }
        }
        Course { terms, last_day: self.last_day }
    }
}

impl Course {
    /// The figure on `day`, without noise or further wandering.
    pub fn on(&self, day: i64) -> f64 {
        dot(&self.terms, &weights(day, self.last_day))
    }
}

impl Sizes {
    /// Of two terms, before any day is seen.
    fn covariance(&self, row: usize, column: usize) -> f64 {
        let are_both_weekend = row.min(column) >= MONDAY + 5;
        let shared = if are_both_weekend { self.weekend.powi(2) } else { 0.0 };
        let alone = match row {
            _ if row != column => 0.0,
            LEVEL => LEVEL_DEVIATION,
            SLOPE => self.slope,
            _ => self.weekday,
        };
        shared + alone.powi(2)
    }
}

/// How much each term counts in the figure of `day`.
fn weights(day: i64, last_day: i64) -> Terms {
    let mut weights = [0.0; TERMS];
    weights[LEVEL] = 1.0;
    weights[SLOPE] = (day - last_day) as f64;
    weights[MONDAY + weekday(day)] = 1.0;
    weights
}

fn dot(a: &Terms, b: &Terms) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_wander_or_weekdays_it_is_least_squares() {
        // The line through these is 1.1 + 1.1 x, from which they lie -0.1, 0.8, -1.3 and 0.6.
        let series = [(0, 1.0), (1, 3.0), (2, 2.0), (3, 5.0)];
        let sizes = Sizes {
            noise: 0.01,
            wander: 0.0,
            slope: 10.0,
            mean_slope: 0.0,
            weekend: 0.0,
            weekday: 0.0,
        };
        let fit = Fit::of(&series, sizes);
        assert!((fit.slope().0 - 1.1).abs() < 1e-3);
        assert!((fit.slope().1 / (0.01 * 0.01 / 5.0) - 1.0).abs() < 1e-3);
        assert!((fit.draw(|| 0.0).on(10) - 12.1).abs() < 1e-2);
        let deviation = (2.7_f64 / 4.0).sqrt();
        for (found, expected) in fit.residuals().into_iter().zip([-0.1, 0.8, -1.3, 0.6]) {
            assert!((found * deviation - expected).abs() < 1e-2, "{found}");
        }
    }
}
