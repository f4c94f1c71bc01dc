//! Erlang's loss system, whose blocking probability is known exactly.

use tisp_core::{Parameter, Spec, SpecError};
use tisp_engine::Dice;

use super::{Recipe, Workload, exponential_sum_bound, whole};
use crate::settings::number_in;

/// Rounding to ticks changes the offered load by less than a millionth.
const MEAN_LENGTH: f64 = 1e6;
/// In multiples of the mean. Cutting the heavy tail here takes a millionth off its mean.
const LONGEST: f64 = 1e6;

pub(super) const WORKLOAD: Workload = Workload {
    name: "poisson",
    summary: "Poisson arrivals of single intervals, as in the Erlang B formula",
    parameters: &[
        Parameter { name: "load", help: "Offered load in erlangs. Default 1" },
        Parameter { name: "lengths", help: "exponential (the default), heavy or fixed" },
    ],
    recipe,
};

/// How the lengths are distributed.
#[derive(Clone, Copy)]
enum Distribution {
    Exponential,
    /// Pareto of the second kind with index 2: the mean is finite and the variance is not.
    Heavy,
    Fixed,
}

impl Distribution {
    fn parse(text: &str) -> Result<Self, String> {
        match text {
            "exponential" => Ok(Self::Exponential),
            "heavy" => Ok(Self::Heavy),
            "fixed" => Ok(Self::Fixed),
            _ => Err("choose exponential, heavy or fixed".into()),
        }
    }

    fn draw_in_means(self, dice: &mut Dice) -> f64 {
        match self {
            Self::Exponential => dice.exponential(),
            Self::Heavy => (1.0 / dice.fraction().sqrt() - 1.0).min(LONGEST),
            Self::Fixed => 1.0,
        }
    }
}

fn recipe(spec: &Spec, requests: u64) -> Result<Recipe, SpecError> {
    let mean_gap = MEAN_LENGTH / number_in(spec, "load", 0.001..=1e9, 1.0)?;
    let lengths = spec.get("lengths", Distribution::parse)?.unwrap_or(Distribution::Exponential);
    let horizon = exponential_sum_bound(requests) * mean_gap + LONGEST * MEAN_LENGTH;
    // The fraction of a tick is carried over, so the rate is exact however short the gaps are.
    let (mut now, mut tick_fraction) = (0, 0.0);
    Ok(Recipe::new(horizon, 1.0, move |dice, draft| {
        let gap = tick_fraction + dice.exponential() * mean_gap;
        now += whole(gap);
        tick_fraction = gap - gap as i64 as f64;
        draft.arrive_at(now);
        draft.add(now, whole(lengths.draw_in_means(dice) * MEAN_LENGTH + 0.5).max(1));
    }))
}
