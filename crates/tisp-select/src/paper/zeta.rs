//! The zeta distribution, which picks among classes whose number is not known (Lemma 11).

use std::sync::Arc;

use tisp_core::SpecError;

use crate::{Chance, Setup};

pub const EPS_HELP: &str = "The ε in the proven ratio; more favours early classes. Default 1";

pub fn read_eps(setup: &mut Setup<'_>) -> Result<f64, SpecError> {
    let eps = setup.number("eps", Some(1.0))?;
    if (0.001..=10.0).contains(&eps) {
        return Ok(eps);
    }
    Err(setup.invalid("eps", "give a number from 0.001 to 10"))
}

/// Number i, from 1, has probability `1 / (ζ(s) · i^s)`.
#[derive(Clone)]
pub struct Zeta {
    exponent: f64,
    /// ζ(s).
    total: f64,
    /// The paper's p_i: the chance of each number, given that no lower one was drawn.
    conditional: Arc<[Chance]>,
}

impl Zeta {
    /// For numbers up to `most`. The sums are good to 10⁻¹² when that is 64 or more.
    pub fn new(exponent: f64, most: usize) -> Self {
        // Summing from the far end avoids the cancellation in 1 − c_1 − … − c_(i−1).
        let mut tail = far_tail(exponent, (most + 1) as f64);
        let mut conditional = vec![Chance::HALF; most];
        for (index, chance) in conditional.iter_mut().enumerate().rev() {
            let term = ((index + 1) as f64).powf(-exponent);
            tail += term;
            *chance = Chance::new(term / tail);
        }
        Self { exponent, total: tail, conditional: conditional.into() }
    }

    /// The chance of the next number, once `losers` have been passed over.
    pub fn chance_after(&self, losers: usize) -> Chance {
        self.conditional[losers]
    }

    /// One over the probability of `number`.
    pub fn odds_of(&self, number: usize) -> f64 {
        self.total * (number as f64).powf(self.exponent)
    }
}

/// The sum of `i^-s` from `n` on, by the Euler–Maclaurin formula.
fn far_tail(s: f64, n: f64) -> f64 {
    let correction = s / (12.0 * n) - s * (s + 1.0) * (s + 2.0) / (720.0 * n * n * n);
    n.powf(-s) * (n / (s - 1.0) + 0.5 + correction)
}
