//! Requests whose segments are each placed uniformly over one horizon.

use tisp_core::{Parameter, Spec, SpecError};
use tisp_engine::Dice;

use super::Recipe;
use crate::settings::{count_in, number_in};

pub(super) const MAX_SEGMENTS: u64 = 10_000;

pub(super) const SEGMENTS: Parameter =
    Parameter { name: "t", help: "Segments in each request. Default 1" };
pub(super) const LOAD: Parameter =
    Parameter { name: "load", help: "Mean number of segments over a point. Default 4" };

/// A distribution of segment lengths.
pub(super) struct Lengths<F> {
    pub(super) mean: f64,
    pub(super) longest: u64,
    pub(super) draw: F,
}

impl<F: Fn(&mut Dice) -> u64 + Send + 'static> Lengths<F> {
    /// Places segments as densely as the spec's [`SEGMENTS`] and [`LOAD`] say.
    pub(super) fn at_load(self, spec: &Spec, requests: u64) -> Result<Recipe, SpecError> {
        let segments = count_in(spec, SEGMENTS.name, 1..=MAX_SEGMENTS, 1)?;
        let load = number_in(spec, LOAD.name, 0.001..=1e9, 4.0)?;
        let span = requests as f64 * segments as f64 * self.mean / load;
        Ok(self.starting_within(span, segments))
    }

    /// Requests of exactly `segments` segments, which start in `0..span`.
    pub(super) fn starting_within(self, span: f64, segments: u64) -> Recipe {
        // With this much room, a good share of the draws have no two segments that overlap.
        let span = span.max((segments * (segments - 1)) as f64 * self.longest as f64).ceil();
        let starts = span as u64;
        Recipe::new(span + self.longest as f64, segments as f64, move |dice, draft| {
            loop {
                for _ in 0..segments {
                    draft.add(dice.below(starts), (self.draw)(dice));
                }
                draft.segments.sort_unstable();
                if draft.segments.is_sorted_by(|a, b| a.end() <= b.start()) {
                    return;
                }
                draft.segments.clear();
            }
        })
    }
}
