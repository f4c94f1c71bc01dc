//! How wrong the predictions of a run were.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Amount, Bracket, text};

/// The errors of each kind of prediction that a run had.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Predictions {
    /// The errors of the bits, each of which predicts whether its request is in a fixed optimum.
    pub bits: Option<BitErrors>,
    /// The errors of the forecast, which is a predicted set of requests.
    pub forecast: Option<ForecastErrors>,
}

/// How wrong the bits were.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct BitErrors {
    /// The share of the requests with a wrong bit.
    pub wrong_share: f64,
    /// η, in the units of the objective. `null` except for plain intervals at capacity 1.
    pub eta: Option<Amount>,
    /// False if no optimum was proved, so that the bits refer to the best schedule found.
    pub is_against_optimum: bool,
}

/// How wrong the forecast was.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ForecastErrors {
    /// The requests that arrived and were not forecast.
    pub missing: u64,
    /// Those that were forecast and did not arrive.
    pub extra: u64,
    /// η: the optimum, by count, of the missing and the extra requests together.
    pub eta: Bracket,
}

impl Predictions {
    /// A sentence for each kind.
    pub(crate) fn sentences(&self) -> Vec<String> {
        let bits = self.bits.as_ref().map(|bits| {
            let against = if bits.is_against_optimum { "" } else { " by the best schedule found" };
            let eta = bits.eta.map(|eta| format!(", and η is {eta}")).unwrap_or_default();
            format!(
                "{} of the predicted bits are wrong{against}{eta}.",
                text::percent(bits.wrong_share)
            )
        });
        let forecast = self.forecast.as_ref().map(|ForecastErrors { missing, extra, eta }| {
            let (missing, extra) = (text::counted(*missing, "request"), text::grouped(*extra));
            format!("The forecast misses {missing} and has {extra} extra, and η is {eta}.")
        });
        bits.into_iter().chain(forecast).collect()
    }
}
