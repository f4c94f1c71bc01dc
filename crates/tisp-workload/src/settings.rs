//! Numeric settings of a spec, checked against a range.

use std::ops::RangeInclusive;

use tisp_core::{Spec, SpecError};

pub(crate) fn count_in(
    spec: &Spec,
    key: &str,
    range: RangeInclusive<u64>,
    default: u64,
) -> Result<u64, SpecError> {
    within(spec, key, range, spec.count(key)?.unwrap_or(default))
}

pub(crate) fn number_in(
    spec: &Spec,
    key: &str,
    range: RangeInclusive<f64>,
    default: f64,
) -> Result<f64, SpecError> {
    within(spec, key, range, spec.number(key)?.unwrap_or(default))
}

fn within<T: PartialOrd + std::fmt::Display>(
    spec: &Spec,
    key: &str,
    range: RangeInclusive<T>,
    value: T,
) -> Result<T, SpecError> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(spec.invalid(key, format!("give a value from {} to {}", range.start(), range.end())))
}
