//! What is taken out of a daily series before it is fitted: exceptional days, and a sudden rise.

use super::filter::{Point, is_weekend};

/// A day is exceptional, as a premiere is, if it lies this many deviations from the days around it.
const EXCEPTIONAL_DEVIATIONS: f64 = 3.5;
/// A few days may agree more closely than this only by chance.
const LEAST_DEVIATION: f64 = 0.06;
const NEIGHBOUR_DAYS: i64 = 10;
/// A rise is sudden if it is of about a quarter or more, and two levels miss the days by under this
/// share of what a straight line does.
const LEAST_RISE: f64 = 0.22;
const RISE_MISFIT_SHARE: f64 = 0.6;
/// A level must last this long, or it is only some exceptional days.
const FEWEST_LEVEL_DAYS: usize = 5;

/// `series` with the days before a sudden rise, such as a new customer's, lifted to the level after
/// it. A fit would take the rise for steep growth, and carry that on. A sudden fall is left as it is,
/// since it may be a holiday.
pub fn levelled(series: &[Point]) -> Vec<Point> {
    let flat = without_weekends(series);
    let misfit = |days: &[Point]| {
        let level = median_figure(days);
        days.iter().map(|&(_, figure)| (figure - level).abs()).sum::<f64>()
    };
    let cuts = FEWEST_LEVEL_DAYS..(flat.len() + 1).saturating_sub(FEWEST_LEVEL_DAYS);
    let misfits = cuts.map(|cut| (cut, misfit(&flat[..cut]) + misfit(&flat[cut..])));
    let mut series = series.to_vec();
    if let Some((cut, misfit)) = misfits.min_by(|a, b| a.1.total_cmp(&b.1)) {
        let rise = median_figure(&flat[cut..]) - median_figure(&flat[..cut]);
        if rise >= LEAST_RISE && misfit < RISE_MISFIT_SHARE * misfit_of_line(&flat) {
            series[..cut].iter_mut().for_each(|(_, figure)| *figure += rise);
        }
    }
    series
}

/// `series` less the usual step from a Friday to the weekend, or from the weekend to a Monday.
fn without_weekends(series: &[Point]) -> Vec<Point> {
    let edges = series.array_windows().filter(|[a, b]| is_weekend(a.0) != is_weekend(b.0));
    let steps = edges.map(|[a, b]| if is_weekend(b.0) { b.1 - a.1 } else { a.1 - b.1 });
    let step = if steps.clone().next().is_some() { median(steps) } else { 0.0 };
    series.iter().map(|&(day, figure)| (day, figure - step * f64::from(is_weekend(day)))).collect()
}

/// The sum of the distances from the least-squares line.
fn misfit_of_line(series: &[Point]) -> f64 {
    let mean = |of: fn(&Point) -> f64| series.iter().map(of).sum::<f64>() / series.len() as f64;
    let (mean_day, mean_figure) = (mean(|point| point.0 as f64), mean(|point| point.1));
    let centred =
        || series.iter().map(|&(day, figure)| (day as f64 - mean_day, figure - mean_figure));
    let slope =
        centred().map(|(x, y)| x * y).sum::<f64>() / centred().map(|(x, _)| x * x).sum::<f64>();
    centred().map(|(x, y)| (y - slope * x).abs()).sum()
}

/// How far each exceptional day lies from the nearby days of its kind, and 0 for the others.
pub fn exceptions(series: &[Point]) -> Vec<f64> {
    let distance = |&(day, figure): &Point| {
        let is_alike = |&&(other, _): &&Point| {
            (other - day).abs() <= NEIGHBOUR_DAYS && is_weekend(other) == is_weekend(day)
        };
        figure - median(series.iter().filter(is_alike).map(|&(_, figure)| figure))
    };
    let distances: Vec<_> = series.iter().map(distance).collect();
    // For normal noise, the standard deviation is 1.48 times the median distance.
    let deviation = (1.48 * median(distances.iter().map(|it| it.abs()))).max(LEAST_DEVIATION);
    let is_exceptional = |distance: f64| distance.abs() > EXCEPTIONAL_DEVIATIONS * deviation;
    distances.into_iter().map(|it| if is_exceptional(it) { it } else { 0.0 }).collect()
}

fn median_figure(days: &[Point]) -> f64 {
    median(days.iter().map(|&(_, figure)| figure))
}

fn median(figures: impl Iterator<Item = f64>) -> f64 {
    let mut figures: Vec<_> = figures.collect();
    figures.sort_by(f64::total_cmp);
    figures[(figures.len() - 1) / 2].midpoint(figures[figures.len() / 2])
}
