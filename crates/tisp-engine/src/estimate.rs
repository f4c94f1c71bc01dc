//! A mean with its uncertainty.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// A mean and its 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The best guess.
    pub mean: f64,
    /// The interval's lower end.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

impl Estimate {
    /// A value that is known.
    pub fn exact(value: f64) -> Self {
        Self { mean: value, low: value, high: value }
    }

    /// Student's interval for independent samples of something that lies from 0 to `most`.
    ///
    /// One sample says nothing about the spread, so its interval is that whole range.
    pub fn of_samples(samples: &[f64], most: f64) -> Self {
        let count = samples.len() as f64;
        let mean = samples.iter().sum::<f64>() / count.max(1.0);
        let half_width = StudentsT::new(0.0, 1.0, count - 1.0).map_or(f64::INFINITY, |student| {
            let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
            student.inverse_cdf(0.975) * (squares / (count - 1.0) / count).sqrt()
        });
        Self {
            mean,
            low: (mean - half_width).max(0.0),
            high: (mean + half_width).min(most).max(mean),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_uses_the_tabulated_t() {
        // t(0.975, 4) = 2.776, and the standard error of these is √(1/2).
        let estimate = Estimate::of_samples(&[8.0, 9.0, 10.0, 11.0, 12.0], 100.0);
        assert_eq!(estimate.mean, 10.0);
        assert!((estimate.high - 10.0 - 2.776 * 0.5_f64.sqrt()).abs() < 1e-3);
    }

    #[test]
    fn one_sample_claims_nothing() {
        assert_eq!(Estimate::of_samples(&[3.0], 7.0), Estimate { mean: 3.0, low: 0.0, high: 7.0 });
    }
}
