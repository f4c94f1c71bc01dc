//! One selector over all its cells.

use hdrhistogram::Histogram;
use tisp_core::{Message, message};

use super::{Grid, Point, SelectorSummary, Shard, SweepReport};
use crate::{Latency, run::Ratio};

impl SweepReport {
    /// The report of `points`, in any order. It fails if a saved histogram is damaged.
    pub fn new(grid: Grid, shard: Option<Shard>, mut points: Vec<Point>) -> Result<Self, Message> {
        points.sort_by_key(|point| point.index);
        let summaries = grid.selectors.iter().map(|name| SelectorSummary::of(name, &points));
        Ok(Self { summaries: summaries.collect::<Result<_, _>>()?, grid, shard, points })
    }
}

impl SelectorSummary {
    fn of(selector: &str, points: &[Point]) -> Result<Self, Message> {
        let (mut shares, mut ratios, mut rates) = (Vec::new(), Vec::new(), Vec::new());
        let mut histogram_ns = Histogram::new(3).expect("three digits are allowed");
        for point in points {
            for result in point.results.iter().filter(|result| result.selector == selector) {
                shares.push(point.accepted_share(result));
                ratios.extend(result.ratio);
                rates.extend(point.attacks.is_empty().then_some(result.requests_per_second));
                let added = result.latency_ns.decode().and_then(|cell| histogram_ns.add(cell).ok());
                added.ok_or_else(|| {
                    message!(
                        "the histogram of {selector} on {point} is damaged; run its shard again"
                    )
                })?;
            }
        }
        rates.sort_by(f64::total_cmp);
        Ok(Self {
            selector: selector.to_owned(),
            cells: shares.len() as u64,
            accepted_share: (!shares.is_empty()).then(|| mean(&shares)),
            mean_ratio: mean_ratio(&ratios),
            worst_ratio: combine(&ratios, |ends| ends.iter().copied().fold(1.0, f64::max)),
            requests_per_second: rates.get(rates.len() / 2).copied(),
            latency_ns: Latency::of(&histogram_ns),
        })
    }
}

/// The geometric mean, if there is a ratio.
pub(super) fn mean_ratio(ratios: &[Ratio]) -> Option<Ratio> {
    combine(ratios, |ends| mean(&ends.iter().map(|end| end.ln()).collect::<Vec<_>>()).exp())
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// `statistic` of the lower ends and of the upper ones. One unbounded end makes it unbounded.
fn combine(ratios: &[Ratio], statistic: fn(&[f64]) -> f64) -> Option<Ratio> {
    let over = |end: fn(&Ratio) -> Option<f64>| {
        ratios.iter().map(end).collect::<Option<Vec<_>>>().map(|ends| statistic(&ends))
    };
    (!ratios.is_empty())
        .then(|| Ratio { low: over(|ratio| ratio.low), high: over(|ratio| ratio.high) })
}
