//! One selector over all its cells.

use hdrhistogram::Histogram;

use super::{MergeError, Point};
use crate::{Latency, run::Ratio};

/// One selector over the cells in which it worked. Each cell counts the same.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SelectorSummary {
    /// Its name.
    pub selector: String,
    /// The number of those cells.
    pub cells: u64,
    /// The mean share of the requests that it accepted. `null` without a cell.
    pub accepted_share: Option<f64>,
    /// The geometric mean of its ratios. `null` without a cell or an optimum.
    pub mean_ratio: Option<Ratio>,
    /// The highest of them.
    pub worst_ratio: Option<Ratio>,
    /// The median over the cells.
    pub requests_per_second: Option<f64>,
    /// The sum of the cells' histograms.
    pub latency_ns: Latency,
}

impl SelectorSummary {
    pub(super) fn of(selector: &str, points: &[Point]) -> Result<Self, MergeError> {
        let (mut shares, mut ratios, mut rates) = (Vec::new(), Vec::new(), Vec::new());
        let mut histogram_ns = Histogram::new(3).expect("three digits are allowed");
        for point in points {
            for result in point.results.iter().filter(|result| result.selector == selector) {
                shares.push(point.accepted_share(result));
                ratios.extend(result.ratio);
                rates.push(result.requests_per_second);
                let added = result.latency_ns.decode().and_then(|own| histogram_ns.add(own).ok());
                added.ok_or_else(|| MergeError::Histogram(format!("{selector} on {point}")))?;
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
fn mean_ratio(ratios: &[Ratio]) -> Option<Ratio> {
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
