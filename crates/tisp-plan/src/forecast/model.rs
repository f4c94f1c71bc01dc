//! What a daily series may do next.
//!
//! A few weeks cannot tell for certain a trend from a wandering level, or either from noise. So many
//! sizes of each are fitted, and each fit counts by how well it explains the series.

use rand::{Rng, RngExt, distr::Open01};
use statrs::distribution::{ContinuousCDF, Normal};

use super::{
    filter::{Fit, Point, Sizes},
    irregular::{exceptions, levelled},
};

/// The sizes of noise go from 1.5% to a factor of e, and all are equally plausible.
const LEAST_NOISE: f64 = 0.015;
const NOISE_RATIO: f64 = 1.3;
const NOISES: i32 = 17;
/// These sizes come with how plausible each is before the log is seen. That decides the margin on a
/// log of a week or two, and matters little after a month.
const WANDERS: [(f64, f64); 4] = [(0.0, 0.45), (0.01, 0.25), (0.03, 0.2), (0.08, 0.1)];
/// No trend, about 3% a week either way, and about 10%.
const SLOPES: [(Slope, f64); 3] = [((0.0, 0.0), 0.4), ((0.0, 0.004), 0.5), ((0.0, 0.015), 0.1)];
/// Growth shows sooner in the number of requests than in the need, which varies more. If it is clear
/// there, this is how plausible it is that the need follows, against 1 for the slopes above.
const FOLLOWING_PLAUSIBILITY: f64 = 2.0;
/// The need then has about this share of their slope, since a larger audience evens out better. The
/// second figure is the deviation.
const FOLLOWING_SHARE: (f64, f64) = (0.85, 0.3);
/// The weekend and each weekday: of an audience at home, and of one that follows a timetable.
const WEEKS: [([f64; 2], f64); 2] = [([0.25, 0.03], 0.8), ([0.7, 0.25], 0.2)];
/// When an exceptional day recurs, its size varies by this share.
const EXCEPTION_VARIATION: f64 = 0.1;
/// The weight of fresh noise beside a day's own, which lets a future pass the log's extremes.
const FRESH_NOISE: f64 = 0.5;
/// A slope is called a trend if it has its sign with this probability.
const CLEAR_CHANCE: f64 = 0.98;

/// The mean and the deviation of a change per day.
type Slope = (f64, f64);

/// How the audience changed over a log.
#[derive(Clone, Copy, Debug)]
pub struct Trend {
    /// 0.03 for 3%.
    pub growth_per_week: f64,
    /// Whether it stands out from the variation between days.
    pub is_clear: bool,
}

impl Trend {
    /// The straight line that best describes `series`, whether or not it will go on.
    pub(super) fn of(series: &[Point]) -> Self {
        let [_level, sloped @ ..] = SLOPES;
        let (mut slope, mut rising) = (0.0, 0.0);
        for (fit, chance) in Model::among(series, all_sizes(&[(0.0, 1.0)], &sloped)).fits {
            let (mean, variance) = fit.slope();
            slope += chance * mean;
            rising += chance * Normal::standard().cdf(mean / variance.sqrt().max(f64::EPSILON));
        }
        let is_clear = rising.max(1.0 - rising) >= CLEAR_CHANCE;
        Self { growth_per_week: (7.0 * slope).exp_m1(), is_clear }
    }
}

pub struct Model {
    /// Each with its probability.
    fits: Vec<(Fit, f64)>,
    /// How far each day of the series was exceptional: 0 for most. The fits are made without that, so
    /// that one premiere does not pass for wild noise.
    exceptions: Vec<f64>,
    last_day: i64,
}

impl Model {
    /// `series` is in order, and not empty. Its figures are the logarithms of the needs of days, whose
    /// requests have the trend `audience`.
    pub fn of(series: &[Point], audience: Trend) -> Self {
        let mut slopes = SLOPES.to_vec();
        // A fall gets no such help, because too little capacity costs more than too much.
        if audience.is_clear && audience.growth_per_week > 0.0 {
            let (slope, (mean, deviation)) =
                (audience.growth_per_week.ln_1p() / 7.0, FOLLOWING_SHARE);
            slopes.push(((mean * slope, deviation * slope), FOLLOWING_PLAUSIBILITY));
        }
        Self::among(series, all_sizes(&WANDERS, &slopes))
    }

    fn among(series: &[Point], sizes: Vec<(Sizes, f64)>) -> Self {
        let series = levelled(series);
        let exceptions = exceptions(&series);
        let ordinary = |(&(day, figure), exception): (&Point, &f64)| (day, figure - exception);
        let ordinary: Vec<_> = series.iter().zip(&exceptions).map(ordinary).collect();
        let mut fits: Vec<_> = sizes
            .into_iter()
            .map(|(sizes, plausibility)| (Fit::of(&ordinary, sizes), plausibility))
            .collect();
        let best = fits.iter().map(|(fit, _)| fit.log_likelihood).fold(f64::MIN, f64::max);
        fits.iter_mut().for_each(|(fit, weight)| *weight *= (fit.log_likelihood - best).exp());
        let total: f64 = fits.iter().map(|(_, weight)| weight).sum();
        fits.iter_mut().for_each(|(_, weight)| *weight /= total);
        Self { fits, exceptions, last_day: series[series.len() - 1].0 }
    }

    /// Draws `count` futures of these `days`, and hands each to `on_future`. A future has, for each
    /// day, the place in the series of the day that it takes after, and its figure.
    pub fn draw_futures(
        &self,
        count: usize,
        days: std::ops::Range<i64>,
        random: &mut impl Rng,
        mut on_future: impl FnMut(&[(usize, f64)]),
    ) {
        let mut owed = 0.5;
        for (fit, chance) in &self.fits {
            owed += chance * count as f64;
            let residuals = if owed >= 1.0 { fit.residuals() } else { Vec::new() };
            while owed >= 1.0 {
                on_future(&self.future(fit, &residuals, days.clone(), random));
                owed -= 1.0;
            }
        }
    }

    fn future(
        &self,
        fit: &Fit,
        residuals: &[f64],
        days: std::ops::Range<i64>,
        random: &mut impl Rng,
    ) -> Vec<(usize, f64)> {
        let (course, Sizes { noise, wander, .. }) = (fit.draw(|| normal(random)), fit.sizes);
        let mut drift = wander * ((days.start - 1 - self.last_day) as f64).sqrt() * normal(random);
        // A day that is drawn goes back twice. So futures differ in how often each kind of day comes,
        // by as much as the log leaves that in doubt.
        let mut urn: Vec<_> = (0..residuals.len()).collect();
        let draw_day = |day| {
            let like = urn[random.random_range(0..urn.len())];
            urn.push(like);
            drift += wander * normal(random);
            let residual =
                (1.0 - FRESH_NOISE.powi(2)).sqrt() * residuals[like] + FRESH_NOISE * normal(random);
            let exception = self.exceptions[like] * (1.0 + EXCEPTION_VARIATION * normal(random));
            (like, course.on(day) + drift + noise * residual + exception)
        };
        days.map(draw_day).collect()
    }
}

/// Every combination of sizes, with its plausibility.
fn all_sizes(wanders: &[(f64, f64)], slopes: &[(Slope, f64)]) -> Vec<(Sizes, f64)> {
    let mut all = Vec::new();
    for noise in (0..NOISES).map(|power| LEAST_NOISE * NOISE_RATIO.powi(power)) {
        for &(wander, of_wander) in wanders {
            for &((mean_slope, slope), of_slope) in slopes {
                all.extend(WEEKS.map(|([weekend, weekday], of_week)| {
                    let sizes = Sizes { noise, wander, slope, mean_slope, weekend, weekday };
                    (sizes, of_wander * of_slope * of_week)
                }));
            }
        }
    }
    all
}

fn normal(random: &mut impl Rng) -> f64 {
    Normal::standard().inverse_cdf(random.sample(Open01))
}
