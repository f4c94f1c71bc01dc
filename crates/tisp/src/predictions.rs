//! The predictions of a run: given or made, and how wrong they are.

use std::sync::Arc;

use anyhow::Result;
use tisp_core::{Batch, Objective, Parameter, Spec, SpecError};
use tisp_engine::predictions::{self as make, Reference, reference};
use tisp_offline::Problem;
use tisp_report::{
    Amount,
    run::{BitErrors, ForecastErrors, Predictions},
};
use tisp_select::{Conditions, Errors, Forecast};

use crate::{Input, Trace, context::Context, error::bad_setting, model::ModelSettings};

const SHARES: [Parameter; 3] = [
    Parameter { name: "error", help: "" },
    Parameter { name: "missed", help: "" },
    Parameter { name: "extra", help: "" },
];

/// Where predictions come from, besides the trace's own bits.
#[derive(Clone, Default)]
pub struct PredictionSettings {
    pub forecast: Option<Input>,
    /// Specs such as `bits:error=0.1`.
    pub predict: Vec<String>,
    /// The error of those that give none.
    pub error: Option<f64>,
}

/// The errors of the predictions that are to be made.
#[derive(Default)]
struct Recipe {
    /// The shares of members that are missed, and of others that are extra.
    bits: Option<[f64; 2]>,
    moved: Option<f64>,
    half: Option<f64>,
}

/// A trace with all that its selectors are set up from.
pub struct Prepared {
    pub input: Trace,
    pub conditions: Conditions,
    /// Its registry has the forecast.
    pub context: Context,
    pub errors: Errors,
    pub summary: Option<Predictions>,
}

impl PredictionSettings {
    pub fn is_empty(&self) -> bool {
        self.forecast.is_none() && self.predict.is_empty()
    }

    /// Refuses what is wrong before any time is spent on the input.
    pub fn check(&self) -> Result<()> {
        self.recipe().map(drop)
    }

    fn recipe(&self) -> Result<Recipe> {
        let (mut recipe, mut forecasts) = (Recipe::default(), usize::from(self.forecast.is_some()));
        for text in &self.predict {
            let spec: Spec = text.parse()?;
            let share = |key, default: f64| -> Result<f64, SpecError> {
                let share = spec.number(key)?.unwrap_or(default);
                (0.0..=1.0)
                    .contains(&share)
                    .then_some(share)
                    .ok_or_else(|| spec.invalid(key, "give a share from 0 to 1"))
            };
            let error = share("error", self.error.unwrap_or(0.0))?;
            match spec.name() {
                "bits" if recipe.bits.is_some() => {
                    return Err(bad_setting("‹predict› has bits twice; keep one"));
                }
                "bits" => recipe.bits = Some([share("missed", error)?, share("extra", error)?]),
                "forecast" => recipe.moved = Some(error),
                "half" => recipe.half = Some(error),
                _ => {
                    return Err(spec
                        .unknown("kind of prediction", ["bits", "forecast", "half"])
                        .into());
                }
            }
            spec.check_keys(if spec.name() == "bits" { &SHARES } else { &SHARES[..1] })?;
            forecasts += usize::from(spec.name() != "bits");
        }
        if forecasts > 1 {
            return Err(bad_setting(
                "there can be one forecast; give ‹forecast›, ‹predict = forecast› or ‹predict = half›",
            ));
        }
        Ok(recipe)
    }

    /// `input` with its predictions. Their errors take an optimum, so they are measured only on request.
    pub fn prepare(
        &self,
        mut input: Trace,
        model: &ModelSettings,
        context: &Context,
        measures_errors: bool,
    ) -> Result<Prepared> {
        let (recipe, seed, monitor) = (self.recipe()?, context.seed, &context.monitor);
        let mut forecast =
            recipe.moved.map(|share| make::with_moves(&input.data.requests, share, seed));
        if let Some(share) = recipe.half {
            let (arriving, expected) = make::from_halves(&input.data.requests, share, seed);
            (Arc::make_mut(&mut input.data).requests, forecast) = (arriving, Some(expected));
        }
        if let Some(source) = &self.forecast {
            let given = make::in_terms_of(&input.data, &source.load(seed, monitor)?.data);
            forecast =
                Some(given.map_err(|why| {
                    bad_setting(format!("the forecast {}: {why}", source.name()))
                })?);
        }

        let conditions = model.conditions(&input.data)?;
        let Conditions { capacity, objective, units, .. } = conditions;
        let has_bits = recipe.bits.is_some() || conditions.has_predictions;
        let optimum_of = |requests: &Batch, objective| {
            reference(Problem { requests, capacity, objective }, monitor)
        };
        let optimum = (recipe.bits.is_some() || measures_errors && has_bits)
            .then(|| optimum_of(&input.data.requests, objective));
        if let Some((shares, optimum)) = recipe.bits.zip(optimum.as_ref()) {
            let predicted = make::with_bits(&input.data.requests, optimum, shares, seed);
            Arc::make_mut(&mut input.data).requests = predicted;
        }

        let (requests, mut errors) = (&input.data.requests, Errors::default());
        let bits = optimum.map(|optimum: Reference| {
            let make::BitErrors { wrong, eta } = make::bit_errors(requests, objective, &optimum);
            (errors.of_bits, errors.bits_are_right) = (eta, wrong == 0 && optimum.is_plain);
            BitErrors {
                wrong_share: wrong as f64 / requests.len().max(1) as f64,
                eta: eta.map(|eta| Amount::fixed(eta, units.value_places(objective))),
                is_against_optimum: optimum.value == optimum.upper,
            }
        });
        let (mut context, mut of_forecast) = (context.clone(), None);
        if let Some(expected) = forecast {
            let plan = optimum_of(&expected, Objective::Count);
            of_forecast = measures_errors.then(|| {
                let make::ForecastErrors { missing, extra, optimum } =
                    make::forecast_errors(requests, &expected, capacity, monitor);
                errors.of_forecast = plan.is_plain.then_some(optimum.upper);
                ForecastErrors {
                    missing,
                    extra,
                    eta: tisp_report::Bracket::fixed(optimum.value, optimum.upper, 0),
                }
            });
            context.registry.forecast = Some(Arc::new(Forecast::new(expected, plan.members)));
        }
        monitor.check()?;
        let summary = (bits.is_some() || of_forecast.is_some())
            .then_some(Predictions { bits, forecast: of_forecast });
        let conditions =
            Conditions { has_predictions: has_bits || requests.is_empty(), ..conditions };
        Ok(Prepared { input, conditions, context, errors, summary })
    }
}
