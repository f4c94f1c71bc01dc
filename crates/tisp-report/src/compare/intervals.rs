//! Confidence intervals from ranks, which outliers and skew cannot mislead.

use statrs::distribution::{ContinuousCDF, Normal};

/// [`running_median`] spreads its stake over these bets. Each is a guess at the chance that a
/// sample lies on one given side of a false median. The boldest wins soonest on a quiet machine,
/// and the most cautious still wins on a noisy one.
const BETS: [f64; 4] = [1.0, 0.9, 0.8, 0.65];

/// What some values say about their median.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Median {
    /// `None` if there are no values.
    pub estimate: Option<f64>,
    /// The confidence interval. `None` if there are too few values for one.
    pub interval: Option<[f64; 2]>,
    /// The least of the values.
    pub least: Option<f64>,
}

/// The median of independent `samples`, in an interval that may be looked at after every sample:
/// the chance that it ever misses is at most `risk`.
///
/// Betting on the side of the true median that each sample falls on is a fair game, so by Ville's
/// inequality the chance that the stake ever grows by a factor of 1/r is at most r. A value is left
/// out of the interval once betting against it has won that much.
pub fn running_median(samples: Vec<f64>, risk: f64) -> Median {
    let count = samples.len();
    let is_refuted = |&beyond: &usize| {
        let stake = |bet: &f64| {
            let lost = if beyond == 0 { 0.0 } else { beyond as f64 * (2.0 - 2.0 * bet).ln() };
            ((count - beyond) as f64 * (2.0 * bet).ln() + lost).exp()
        };
        BETS.iter().map(stake).sum::<f64>() / BETS.len() as f64 >= 2.0 / risk
    };
    between_ranks(samples, (0..count / 2).take_while(is_refuted).count())
}

/// The half-width, in standard deviations, of a normal interval that misses with a chance of
/// `risk`.
pub fn deviations(risk: f64) -> f64 {
    -Normal::standard().inverse_cdf(risk / 2.0)
}

/// How far `new` lies above `old` (Hodges and Lehmann), in an interval that misses with a chance of
/// at most `risk` (Mann and Whitney).
pub fn shift(old: &[f64], new: &[f64], risk: f64) -> Median {
    let differences: Vec<_> = old.iter().flat_map(|a| new.iter().map(move |b| b - a)).collect();
    let pairs = differences.len() as f64;
    let deviation = (pairs * (old.len() + new.len() + 1) as f64 / 12.0).sqrt();
    // The exact distribution has lighter tails than the normal one, so this errs on the wide side.
    let rank = pairs / 2.0 - deviations(risk) * deviation;
    between_ranks(differences, rank.max(0.0) as usize)
}

/// The median of `values`, and those at `rank` from each end. Rank 1 is the end itself.
fn between_ranks(mut values: Vec<f64>, rank: usize) -> Median {
    values.sort_by(f64::total_cmp);
    Median {
        estimate: (!values.is_empty()).then(|| quantile(&values, 0.5)),
        interval: (rank > 0).then(|| [values[rank - 1], values[values.len() - rank]]),
        least: values.first().copied(),
    }
}

/// The value at `share` of the way through `sorted`, which is not empty.
pub fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    below + (above - below) * place.fract()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, LogNormal};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// The rank of the lower end after `count` samples, or 0 if there is no interval yet.
    fn rank(count: usize, risk: f64) -> usize {
        let samples = (1..=count).map(|rank| rank as f64).collect();
        running_median(samples, risk).interval.map_or(0, |[low, _]| low as usize)
    }

    #[test]
    fn looking_after_every_sample_keeps_the_risk() {
        for risk in [0.2, 0.05, 0.001] {
            // The exact chance of each number of samples below the median, with no miss so far.
            let mut chances = vec![1.0];
            for count in 1..=400 {
                let at = |below: usize| chances.get(below).unwrap_or(&0.0) / 2.0;
                chances = (0..=count).map(|below| at(below) + at(below.wrapping_sub(1))).collect();
                let rank = rank(count, risk);
                chances[..rank].fill(0.0);
                chances[count + 1 - rank..].fill(0.0);
            }
            let missed = 1.0 - chances.iter().sum::<f64>();
            assert!(missed <= risk && missed > risk / 4.0, "{missed} at a risk of {risk}");
        }
    }

    #[test]
    fn the_running_interval_needs_a_dozen_samples_and_then_sheds_outliers() {
        assert_eq!([0, 1, 11, 12].map(|count| rank(count, 0.002)), [0, 0, 0, 1]);
        assert!(rank(1000, 0.002) > 400);
    }

    #[test]
    fn the_shift_has_the_tabulated_ranks() {
        // For 10 and 10 at 5%, the critical U is 23, so up to 23 differences may be left out.
        let old: Vec<_> = (0..10).map(|index| -f64::from(index)).collect();
        let new: Vec<_> = (0..10).map(|index| f64::from(10 * index)).collect();
        assert_eq!(
            shift(&old, &new, 0.05),
            Median { estimate: Some(49.5), interval: Some([23., 76.]), least: Some(0.0) }
        );
        assert_eq!(shift(&old[..2], &new[..2], 0.05).interval, None);
        assert_eq!(shift(&[], &new, 0.05), Median::default());
    }

    #[test]
    fn the_shift_covers_skewed_samples() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut draw = |offset: f64| -> Vec<f64> {
            let skewed = LogNormal::new(0.0, 2.0).unwrap().sample_iter(&mut random);
            skewed.take(20).map(|sample| sample + offset).collect()
        };
        let intervals = (0..2000).map(|_| shift(&draw(0.0), &draw(3.0), 0.05).interval.unwrap());
        let misses = intervals.filter(|[low, high]| !(low..=high).contains(&&3.0)).count();
        assert!((60..=125).contains(&misses), "{misses}");
    }
}
