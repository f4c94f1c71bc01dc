//! The ratio against a parameter of a workload or an adversary.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Point, SweepReport, summary::mean_ratio};
use crate::{Amount, run::Ratio, text};

/// The place of an input among those that differ in one parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Varied {
    /// The name that those inputs share.
    pub family: String,
    /// The parameter, such as `delta`.
    pub parameter: String,
    /// Its value here.
    pub value: Amount,
}

/// One selector over the values of a parameter, at one capacity.
pub(crate) struct ParameterCurve<'a> {
    pub title: String,
    pub parameter: &'a str,
    pub selector: &'a str,
    /// In rising order of value.
    pub steps: Vec<ParameterStep>,
}

/// One selector at one value of a parameter, over all seeds.
pub(crate) struct ParameterStep {
    pub value: Amount,
    pub ratio: Ratio,
    /// The least that the adversary is proven to force, if it is at every seed.
    pub lower: Option<f64>,
    /// The selector's proven ratio, if it has one at every seed.
    pub upper: Option<f64>,
}

impl SweepReport {
    pub(crate) const BY_PARAMETER_HEADER: [&str; 6] =
        ["input", "selector", "parameter", "guaranteed", "ratio", "proven"];
    pub(crate) const BY_PARAMETER_NOTE: &str = "The ratio by a parameter of the input, as a mean \
        over the seeds. An adversary forces at least the guaranteed ratio, and the proven one is \
        the selector's upper bound.";

    pub(crate) fn by_parameter(&self) -> Vec<ParameterCurve<'_>> {
        let titled = |point| Some((title_of(point)?, point.varied.as_ref()?, point));
        let mut points: Vec<(String, &Varied, &Point)> =
            self.points.iter().filter_map(titled).collect();
        points.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.value.get().total_cmp(&b.1.value.get())));
        let mut curves = Vec::new();
        for family in points.chunk_by(|a, b| a.0 == b.0) {
            for selector in &self.grid.selectors {
                let steps = family.chunk_by(|a, b| a.1.value == b.1.value).filter_map(|seeds| {
                    step(seeds[0].1.value, seeds.iter().map(|&(.., point)| point), selector)
                });
                let (title, varied, _) = &family[0];
                let (title, parameter) = (title.clone(), &*varied.parameter);
                curves.push(ParameterCurve { title, parameter, selector, steps: steps.collect() });
            }
        }
        curves.retain(|curve| !curve.steps.is_empty());
        curves
    }

    /// The cells under [`Self::BY_PARAMETER_HEADER`].
    pub(crate) fn by_parameter_rows(&self) -> Vec<Vec<String>> {
        let bound = |bound: Option<f64>| bound.map(|it| text::trimmed(it, 4)).unwrap_or_default();
        let mut rows = Vec::new();
        for ParameterCurve { title, parameter, selector, steps } in self.by_parameter() {
            rows.extend(steps.iter().map(|step| {
                vec![
                    title.clone(),
                    selector.into(),
                    format!("{parameter}={}", step.value.digits()),
                    bound(step.lower),
                    step.ratio.to_string(),
                    bound(step.upper),
                ]
            }));
        }
        rows
    }
}

/// What the points of one curve have in common. `None` if no parameter varies.
fn title_of(point: &Point) -> Option<String> {
    let mut title = point.varied.as_ref()?.family.clone();
    title.extend((point.capacity.get() != 1.0).then(|| format!(", capacity {}", point.capacity)));
    title.extend(point.prediction_error.map(|error| format!(", error {error}")));
    Some(title)
}

fn step<'a>(
    value: Amount,
    seeds: impl Iterator<Item = &'a Point>,
    selector: &str,
) -> Option<ParameterStep> {
    let cells: Vec<_> =
        seeds.filter_map(|point| Some((point, point.result_of(selector)?))).collect();
    let ratios: Vec<_> = cells.iter().filter_map(|(_, result)| result.ratio).collect();
    let mut lowers = cells.iter().map(|(point, result)| point.attack_on(result)?.guaranteed);
    let mut uppers = cells.iter().map(|(_, result)| result.proven_ratio);
    Some(ParameterStep {
        value,
        ratio: mean_ratio(&ratios)?,
        lower: lowers.try_fold(f64::INFINITY, |least, lower| Some(lower?.min(least))),
        upper: uppers.try_fold(0.0, |most, upper| Some(upper?.max(most))),
    })
}
