//! Value against the error of the predictions.

use super::{Point, SweepReport};
use crate::text;

/// How value falls with the error of the predictions, on one input at one capacity.
pub(crate) struct ErrorCurves {
    pub title: String,
    pub errors: Vec<f64>,
    /// For each selector and error, the mean share of the optimum over the seeds, if it has any.
    pub shares: Vec<Vec<Option<f64>>>,
}

impl SweepReport {
    pub(crate) const BY_ERROR_NOTE: &str =
        "Value as a share of the optimum, by the error of the predictions. Means over the seeds.";

    pub(crate) fn by_error(&self) -> Vec<ErrorCurves> {
        let mut points: Vec<_> =
            self.points.iter().filter_map(|point| Some((point.prediction_error?, point))).collect();
        points.sort_by(|(error_a, a), (error_b, b)| {
            a.input
                .cmp(&b.input)
                .then(a.capacity.get().total_cmp(&b.capacity.get()))
                .then(error_a.total_cmp(error_b))
        });
        let curves = |points: &[(f64, &Point)]| {
            let by_error = || points.chunk_by(|a, b| a.0 == b.0);
            let curve =
                |selector: &String| by_error().map(|seeds| mean_share(seeds, selector)).collect();
            ErrorCurves {
                title: format!("{}, capacity {}", points[0].1.input, points[0].1.capacity),
                errors: by_error().map(|seeds| seeds[0].0).collect(),
                shares: self.grid.selectors.iter().map(curve).collect(),
            }
        };
        points
            .chunk_by(|(_, a), (_, b)| (&a.input, a.capacity) == (&b.input, b.capacity))
            .map(curves)
            .collect()
    }

    /// A table for each input and capacity.
    pub(crate) fn by_error_text(&self) -> String {
        let table = |curves: &ErrorCurves| {
            let errors: Vec<_> =
                curves.errors.iter().map(|error| format!("error {error}")).collect();
            let header: Vec<_> =
                [&curves.title].into_iter().chain(&errors).map(String::as_str).collect();
            let row = |(selector, shares): (&String, &Vec<Option<f64>>)| {
                let cell =
                    |share: &Option<f64>| share.map(|share| format!("{:.2}%", 100.0 * share));
                [selector.clone()]
                    .into_iter()
                    .chain(shares.iter().map(|share| cell(share).unwrap_or_default()))
                    .collect()
            };
            text::table(&header, 1, self.grid.selectors.iter().zip(&curves.shares).map(row))
        };
        let tables: Vec<_> = self.by_error().iter().map(table).collect();
        if tables.is_empty() {
            String::new()
        } else {
            format!("{}\n\n{}\n", Self::BY_ERROR_NOTE, tables.join("\n"))
        }
    }
}

/// The mean share of the optimum that `selector` gets. Where the optimum is only bracketed, its
/// upper end is used, so the share is never too high.
fn mean_share(seeds: &[(f64, &Point)], selector: &str) -> Option<f64> {
    let share = |(_, point): &(f64, &Point)| {
        let result = point.result_of(selector)?;
        Some(result.ratio?.high.map_or(0.0, f64::recip))
    };
    let shares: Vec<_> = seeds.iter().filter_map(share).collect();
    (!shares.is_empty()).then(|| shares.iter().sum::<f64>() / shares.len() as f64)
}
