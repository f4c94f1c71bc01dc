//! The predictions of a run: given or made, and how wrong they are.

use std::sync::Arc;

use anyhow::Result;
use tisp_core::{Batch, Objective, Parameter, Spec, SpecError, message, setting};
use tisp_engine::predictions::{self as make, Reference, reference};
use tisp_offline::Problem;
use tisp_report::{
    Amount, Bracket,
    run::{BitErrors, ForecastErrors, Predictions},
};
use tisp_select::{Conditions, Forecast, PredictionErrors};

use crate::{Input, Trace, context::Context, error::bad_setting, model::ModelSettings};

/// The keys of `bits`. The other kinds of prediction take only the first.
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
    /// The error of the specs that state none.
    pub error: Option<f64>,
}

/// The errors of the predictions that are to be made.
#[derive(Default)]
struct Recipe {
    /// The share of the optimum's requests whose bit is cleared, and of the others whose bit is
    /// set.
    bits: Option<[f64; 2]>,
    /// The share of the requests that the forecast moves.
    moved: Option<f64>,
    /// When only the first half arrives, the share of the forecast that is taken from the second.
    half: Option<f64>,
}

/// A trace with all that its selectors are set up from.
pub struct Prepared {
    pub input: Trace,
    pub conditions: Conditions,
    /// Its registry has the forecast.
    pub context: Context,
    /// How wrong the predictions are, as the selectors' proofs need it.
    pub errors: PredictionErrors,
    /// The same, as a result records it.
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
                    return Err(bad_setting(message!(
                        setting("predict"),
                        " has bits twice; keep one"
                    )));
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
            return Err(bad_setting(message!(
                "there can be one forecast; give ",
                setting("forecast"),
                ", ",
                setting("predict").to("forecast"),
                " or ",
                setting("predict").to("half")
            )));
        }
        Ok(recipe)
    }

    /// `input` with its predictions. Their errors take an optimum, so they are measured only on
    /// request.
    pub fn prepare(
        &self,
        mut input: Trace,
        model: &ModelSettings,
        context: &Context,
        measures_errors: bool,
    ) -> Result<Prepared> {
        let recipe = self.recipe()?;
        let forecast = self.make_forecast(&recipe, &mut input, context)?;
        let mut prepared = Prepared {
            conditions: model.conditions(&input.data)?,
            input,
            context: context.clone(),
            errors: PredictionErrors::default(),
            summary: None,
        };
        let bits = prepared.add_bits(recipe.bits, measures_errors);
        let forecast = forecast.and_then(|it| prepared.add_forecast(it, measures_errors));
        context.monitor.check()?;
        if bits.is_some() || forecast.is_some() {
            prepared.summary = Some(Predictions { bits, forecast });
        }
        // An empty trace suits every selector.
        prepared.conditions.has_predictions |= prepared.input.data.requests.is_empty();
        Ok(prepared)
    }

    /// The expected requests, if there is a forecast. Under `half`, `input` is cut to its first
    /// half.
    fn make_forecast(
        &self,
        recipe: &Recipe,
        input: &mut Trace,
        Context { seed, monitor, .. }: &Context,
    ) -> Result<Option<Batch>> {
        if let Some(source) = &self.forecast {
            let forecast = source.load(*seed, monitor)?;
            input.adopt_doubts_of(&forecast, "the forecast");
            let given = make::in_terms_of(&input.data, &forecast.data);
            let refuse = |why| bad_setting(message!("the forecast ", source.name(), ": ", why));
            return given.map(Some).map_err(refuse);
        }
        if let Some(share) = recipe.half {
            let (arriving, expected) = make::from_halves(&input.data.requests, share, *seed);
            Arc::make_mut(&mut input.data).requests = arriving;
            return Ok(Some(expected));
        }
        Ok(recipe.moved.map(|share| make::with_moves(&input.data.requests, share, *seed)))
    }
}

impl Prepared {
    /// Gives the requests bits with the error `shares`, if there are any. Returns how wrong the
    /// bits are, unless that would take an optimum which nobody asked for.
    fn add_bits(&mut self, shares: Option<[f64; 2]>, measures_errors: bool) -> Option<BitErrors> {
        let Conditions { objective, units, has_predictions, .. } = self.conditions;
        if shares.is_none() && !(measures_errors && has_predictions) {
            return None;
        }
        let optimum = self.optimum_of(&self.input.data.requests, objective);
        if let Some(shares) = shares {
            let requests = &mut Arc::make_mut(&mut self.input.data).requests;
            *requests = make::with_bits(requests, &optimum, shares, self.context.seed);
            self.conditions.has_predictions = true;
        }
        let requests = &self.input.data.requests;
        let make::BitErrors { wrong, eta } = make::bit_errors(requests, objective, &optimum);
        self.errors.of_bits = eta;
        self.errors.bits_are_right = wrong == 0 && optimum.is_plain;
        Some(BitErrors {
            wrong_share: wrong as f64 / requests.len().max(1) as f64,
            eta: eta.map(|eta| Amount::fixed(eta, units.value_places(objective))),
            is_against_optimum: optimum.value == optimum.upper,
        })
    }

    /// Hands the selectors the `expected` requests with their best schedule. Returns how wrong the
    /// forecast is, if that is to be measured.
    fn add_forecast(&mut self, expected: Batch, measures_errors: bool) -> Option<ForecastErrors> {
        let best = self.optimum_of(&expected, Objective::Count);
        let errors = measures_errors.then(|| {
            let (requests, capacity) = (&self.input.data.requests, self.conditions.capacity);
            let make::ForecastErrors { missing, extra, optimum } =
                make::forecast_errors(requests, &expected, capacity, &self.context.monitor);
            self.errors.of_forecast = best.is_plain.then_some(optimum.upper);
            ForecastErrors { missing, extra, eta: Bracket::fixed(optimum.value, optimum.upper, 0) }
        });
        self.context.registry.forecast = Some(Arc::new(Forecast::new(expected, best.members)));
        errors
    }

    fn optimum_of(&self, requests: &Batch, objective: Objective) -> Reference {
        let problem = Problem { requests, capacity: self.conditions.capacity, objective };
        reference(problem, &self.context.monitor)
    }
}
