//! A mean with its uncertainty.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use super::maybe_exact::MaybeExact;

/// The chance that a reported interval misses.
const RISK: f64 = 0.05;

/// An expected value: exact, or the mean of independent samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The best guess.
    pub mean: f64,
    /// The value, if it is exact and whole. A float cannot hold every such number.
    pub whole: Option<u128>,
    spread: Option<Spread>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Spread {
    samples: f64,
    standard_error: f64,
    /// The greatest possible value.
    most: f64,
    /// How far from the mean an outcome may lie that no sample showed.
    unseen_step: f64,
}

impl Estimate {
    /// A value that is known.
    pub fn exact(mean: f64) -> Self {
        Self { mean, whole: None, spread: None }
    }

    /// The mean over every outcome, so that nothing was sampled.
    pub(super) fn of_all_outcomes(mean: MaybeExact) -> Self {
        Self { whole: mean.as_whole(), ..Self::exact(mean.get()) }
    }

    /// From samples of something that lies from 0 to `most`. An outcome that none of them shows
    /// may lie up to `unseen_step` from their mean.
    pub fn of_samples(samples: &[f64], most: f64, unseen_step: f64) -> Self {
        let count = samples.len() as f64;
        let mean = samples.iter().sum::<f64>() / count.max(1.0);
        let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
        let standard_error = (squares / (count - 1.0).max(1.0) / count).sqrt();
        let spread = Spread { samples: count, standard_error, most: most.max(mean), unseen_step };
        Self { mean, whole: None, spread: Some(spread) }
    }

    /// Whether nothing was sampled.
    pub fn is_exact(self) -> bool {
        self.spread.is_none()
    }

    /// The 95% confidence interval.
    pub fn interval(self) -> (f64, f64) {
        self.interval_at(RISK)
    }

    /// The interval that misses with a chance of about `risk`.
    ///
    /// Samples that agree do not prove that there is no rare, different outcome. So Student's
    /// interval is widened as Wilson's is for a share: by what outcomes as rare as z² in n + z²
    /// could add. One sample says nothing of the spread, so it leaves the whole range.
    pub fn interval_at(self, risk: f64) -> (f64, f64) {
        let mean = self.mean;
        let Some(Spread { samples, standard_error, most, unseen_step }) = self.spread else {
            return (mean, mean);
        };
        let Ok(student) = StudentsT::new(0.0, 1.0, samples - 1.0) else { return (0.0, most) };
        let seen = student.inverse_cdf(1.0 - risk / 2.0) * standard_error;
        let z_squared = Normal::standard().inverse_cdf(risk / 2.0).powi(2);
        // `room` is the distance from the mean to the least or the greatest possible value.
        let margin = |room: f64| {
            let half_unseen = room.min(unseen_step) * z_squared / (samples + z_squared) / 2.0;
            (half_unseen + seen.hypot(half_unseen)).min(room)
        };
        (mean - margin(mean), mean + margin(most - mean))
    }

    /// The longer side of the 95% interval, over the mean.
    pub(super) fn relative_error(self) -> f64 {
        let (low, high) = self.interval();
        if low == high { 0.0 } else { (high - self.mean).max(self.mean - low) / self.mean }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_nothing_unseen_the_interval_uses_the_tabulated_t() {
        // t(0.975, 4) = 2.776, and the standard error of these is √(1/2).
        let (_, high) = Estimate::of_samples(&[8.0, 9.0, 10.0, 11.0, 12.0], 100.0, 0.0).interval();
        assert!((high - 10.0 - 2.776 * 0.5_f64.sqrt()).abs() < 1e-3);
    }

    #[test]
    fn no_success_in_twenty_has_the_tabulated_wilson_interval() {
        let (low, high) = Estimate::of_samples(&[0.0; 20], 1.0, 1.0).interval();
        assert!(low == 0.0 && (high - 0.1611).abs() < 1e-4, "{high}");
    }

    #[test]
    fn one_sample_claims_nothing() {
        assert_eq!(Estimate::of_samples(&[3.0], 7.0, 1.0).interval(), (0.0, 7.0));
    }
}
