//! The range for another period, for a log that is too short to forecast from.
//!
//! The log is planned again on random variations of itself. That shows the chance in who came when,
//! and not how days differ.

use std::collections::HashMap;

use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, StudentsT};
use tisp_core::MAX_DEMAND;
use tisp_engine::by_resource;

use super::{Log, Question, resource::Resource};
use crate::{Growth, PlanError, search::Effort};

/// The share of other periods that a range is to hold.
const COVERAGE: f64 = 0.9;
/// The resamples have about this many segments together, within these limits on their number.
const RESAMPLED_SEGMENTS: u64 = 4_000_000;
const RESAMPLES: (u64, u64) = (5, 60);
/// A resample's answer is found to one part in this many.
const RESAMPLE_RESOLUTION: u64 = 2000;

/// What each resource needs in each resample.
pub struct Resamples {
    needs: Vec<Vec<f64>>,
    /// The standard deviations that the range reaches to each side.
    deviations: f64,
    step: u64,
}

impl Resamples {
    pub fn of(
        question: &Question<'_>,
        log: &Log<'_>,
        resources: &[Resource<'_>],
    ) -> Result<Self, PlanError> {
        let count = (RESAMPLED_SEGMENTS / log.traffic.segments()).clamp(RESAMPLES.0, RESAMPLES.1);
        let steps = question.planner.monitor.steps("varying the log", Some(count));
        let (growth, numbers) = (Growth::of(log.before_growth), numbers_before_growth(log));
        let step = resources[0].standard.step;
        let needs_in = |nth: u64| {
            // The seeds of different plans share no resample.
            let seed = question.planner.seed.rotate_left(32) ^ nth;
            let requests = growth.resampled(question.growth, seed)?;
            let drawn = by_resource(&requests);
            let need = |(number, resource): (&u32, &Resource<'_>)| {
                let Ok(place) = drawn.binary_search_by_key(number, |it| it.resource) else {
                    return Ok(0.0);
                };
                let effort =
                    Effort::rough(step * (resource.need / step / RESAMPLE_RESOLUTION).max(1));
                let need = question.pooled(&drawn[place].requests, effort, Some(resource.need))?;
                Ok(need.unwrap_or(MAX_DEMAND) as f64)
            };
            let needs: Result<_, PlanError> = numbers.iter().zip(resources).map(need).collect();
            needs.inspect(|_| steps.advance(1))
        };
        let needs = (0..count).into_par_iter().map(needs_in).collect::<Result<_, _>>()?;
        Ok(Self { needs, deviations: deviations(count, question.growth), step })
    }

    pub fn count(&self) -> u64 {
        self.needs.len() as u64
    }

    /// The range around `need`, which is that of the resources at these `places` together.
    pub fn range(&self, need: u128, places: std::ops::Range<usize>) -> (u128, u128) {
        let sums = || self.needs.iter().map(|needs| needs[places.clone()].iter().sum::<f64>());
        let count = self.needs.len() as f64;
        let mean = sums().sum::<f64>() / count;
        let variance = sums().map(|sum| (sum - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let steps = (self.deviations * variance.sqrt() / self.step as f64).ceil() as u128;
        let margin = steps * u128::from(self.step);
        (need.saturating_sub(margin).max(need.min(self.step.into())), need + margin)
    }
}

/// Both the log and the next period are draws. Growth magnifies the chance in the log alone.
fn deviations(resamples: u64, growth: f64) -> f64 {
    let student =
        StudentsT::new(0.0, 1.0, resamples as f64 - 1.0).expect("there are several resamples");
    student.inverse_cdf(0.5 + COVERAGE / 2.0) * (1.0 + 1.0 / growth.max(1.0)).sqrt()
}

/// Growth numbers named resources anew, in the order in which they then appear.
fn numbers_before_growth(log: &Log<'_>) -> Vec<u32> {
    let numbers: HashMap<_, _> = log.before_growth.resource_names.iter().zip(0..).collect();
    let before_growth = |grown: u32| {
        let name = log.resource_names.get(grown as usize);
        name.and_then(|name| numbers.get(name).copied()).unwrap_or(grown)
    };
    log.traffic.timelines.resources.iter().map(|it| before_growth(it.resource)).collect()
}
