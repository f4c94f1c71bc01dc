//! Making predictions with a chosen error, and measuring the error of any.

mod bits;
mod forecast;
mod reference;

pub use self::{
    bits::{BitErrors, bit_errors, with_bits},
    forecast::{ForecastErrors, forecast_errors, from_halves, in_terms_of, with_moves},
    reference::{Reference, reference},
};
